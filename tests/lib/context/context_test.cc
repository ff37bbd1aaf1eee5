#include <map>

#include "absl/strings/str_cat.h"
#include "context/context_features.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"
#include "text/spelling.h"

namespace weft {
namespace {

// What a template reads at a position, written out. Empty if it has no answer.
std::string SpellAnswer(const ContextTemplate& question, const Corpus& corpus, WordSpan words,
                        int position) {
  const absl::string_view word = corpus.words.Word(words[position]);
  if (question.kind == ContextTemplate::kBias) return "bias";
  if (question.kind == ContextTemplate::kPrefix)
    return std::string(WordPrefix(word, question.length));
  if (question.kind == ContextTemplate::kSuffix)
    return std::string(WordSuffix(word, question.length));
  if (question.kind == ContextTemplate::kShape) return std::string(WordShape(word));
  std::string answer;
  for (int i = 0; i < question.length; ++i) {
    const int at = position + question.offset + i;
    WordId id = at < 0 ? kBeginSentence : kEndSentence;
    if (at >= 0 && at < static_cast<int>(words.size())) id = words[at];
    absl::StrAppend(&answer, question.kind == ContextTemplate::kClasses ? id % 5 : id, " ");
  }
  return answer;
}

TEST(ContextFeaturesTest, NumbersEachAnswerOfEachTemplateOnce) {
  const Corpus corpus = MakeCorpus(MakeToyText(15, 1).source);
  std::vector<uint32_t> classes(corpus.words.size());
  for (WordId id = 0; id < classes.size(); ++id) classes[id] = id % 5;
  ContextOptions options;
  options.min_count = 1;
  options.bag_window = 1;
  const ContextFeatures built = Must(ContextFeatures::Build(corpus, classes, options, 2));
  const ContextFeatures features = Must(ContextFeatures::Load(SaveAndOpen(built)));
  // The bias; 11 + 10 + 9 n-grams; the bag; 5 + 4 of classes; affixes; the shape.
  ASSERT_EQ(features.templates().size(), 1 + 30 + 3 + 9 + 8 + 1);
  EXPECT_EQ(features.reach(), 5);

  const std::vector<FeatureId> rows = features.ExtractAll(corpus.sentences, 2);
  const FeatureId* feature = rows.data();
  std::map<std::string, FeatureId> by_answer;
  std::map<FeatureId, std::string> by_feature;
  for (size_t s = 0; s < corpus.sentences.size(); ++s) {
    for (size_t p = 0; p < corpus.sentences[s].size(); ++p) {
      for (const ContextTemplate& question : features.templates()) {
        const FeatureId id = *feature++;
        const std::string answer = SpellAnswer(question, corpus, corpus.sentences[s], p);
        ASSERT_EQ(id == kNoFeature, answer.empty());
        if (answer.empty()) continue;
        const int offset = question.kind == ContextTemplate::kBag ? 0 : question.offset;
        const std::string name =
            absl::StrCat(question.kind, "/", question.length, "/", offset, "/", answer);
        ASSERT_LT(id, features.size());
        ASSERT_EQ(by_answer.emplace(name, id).first->second, id) << name;
        ASSERT_EQ(by_feature.emplace(id, name).first->second, name);
      }
    }
  }
}

TEST(ContextFeaturesTest, AnUnknownWordKeepsTheAffixesThatWereSeenTwice) {
  const Corpus corpus = MakeCorpus({"walking talking", "Rome"});
  const ContextFeatures features = Must(ContextFeatures::Build(corpus, {}, {}));
  const std::vector<FeatureId> known = features.Extract({corpus.words.Find("walking")});
  const std::vector<FeatureId> unknown = features.Extract({kUnknownWord}, {"Raking"});
  for (size_t t = 0; t < known.size(); ++t) {
    const ContextTemplate& question = features.templates()[t];
    if (question.kind == ContextTemplate::kSuffix) {
      EXPECT_NE(unknown[t], kNoFeature);
      EXPECT_EQ(unknown[t], known[t]);
    } else if (question.kind > ContextTemplate::kBias && question.offset == 0) {
      EXPECT_EQ(unknown[t], kNoFeature) << question.kind;
    }
  }
}

TEST(ContextSpellingTest, CountsCharactersNotBytes) {
  EXPECT_EQ(WordPrefix("слово", 2), "сл");
  EXPECT_EQ(WordSuffix("слово", 4), "лово");
  EXPECT_EQ(WordPrefix("да", 3), "");
  EXPECT_EQ(WordSuffix("да", 2), "");
  EXPECT_EQ(WordSuffix("a\xff", 1), "\xff");
  for (const auto& [word, shape] : std::map<std::string, std::string>{
           {"Élan", "Aa"}, {"ООН", "A"}, {"nM", "aA"}, {"猫", "a"}, {"A4", "0"}, {"?\xff", "."}}) {
    EXPECT_EQ(WordShape(word), shape) << word;
  }
}

}  // namespace
}  // namespace weft
