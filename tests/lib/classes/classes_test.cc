#include <cmath>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "base/random.h"
#include "classes/class_map.h"
#include "classes/clustering.h"
#include "classes/exchange.h"
#include "classes/gain_kernel.h"
#include "classes/suffix_classes.h"
#include "tests/support/support.h"

namespace weft {
namespace {

struct ClassedText {
  explicit ClassedText(const std::vector<std::string>& lines)
      : corpus(MakeCorpus(lines)), counts(corpus.sentences.Counts(corpus.words.size())) {}

  std::string NameOf(const ClassMap& map, const std::string& word) const {
    return std::string(map.Name(map.ClassOf(corpus.words.Find(word), word)));
  }

  absl::StatusOr<ClassMap> Read(const std::string& bytes, const char* format = "auto") const {
    const TempDir folder;
    return ClassMap::Read(folder.Write("map", bytes), corpus.words, counts, {format, {}});
  }

  Corpus corpus;
  std::vector<uint64_t> counts;
};

Corpus RandomCorpus(Random& random, int sentences, int words) {
  std::vector<std::string> lines(sentences);
  for (std::string& line : lines) {
    for (int n = static_cast<int>(random.Below(8)); n > 0; --n) {
      line += " w" + std::to_string(random.Below(1 + random.Below(words)));
    }
  }
  return MakeCorpus(lines);
}

// Straight from the model's definition: p(class | class before) * p(word | class).
double BigramLogLikelihood(const Corpus& corpus, const std::vector<ClassId>& classes) {
  std::vector<std::pair<WordId, WordId>> bigrams;
  for (size_t i = 0; i < corpus.sentences.size(); ++i) {
    WordId before = kBeginSentence;
    for (const WordId word : corpus.sentences[i]) {
      bigrams.emplace_back(std::exchange(before, word), word);
    }
    if (before != kBeginSentence) bigrams.emplace_back(before, kEndSentence);
  }
  std::map<std::pair<ClassId, ClassId>, double> pairs;
  std::map<uint32_t, double> histories, events, words;
  for (const auto& [a, b] : bigrams) {
    ++pairs[{classes[a], classes[b]}];
    ++histories[classes[a]];
    ++events[classes[b]];
    ++words[b];
  }
  double total = 0;
  for (const auto& [a, b] : bigrams) {
    total += std::log(pairs[{classes[a], classes[b]}] / histories[classes[a]] * words[b] /
                      events[classes[b]]);
  }
  return total;
}

double SpellingLogLikelihood(const SpellingGroups& groups, const std::vector<ClassId>& classes) {
  std::map<std::pair<uint32_t, ClassId>, double> pairs;
  std::map<uint32_t, double> sizes;
  for (WordId word = kFirstWord; word < classes.size(); ++word) {
    ++pairs[{groups.group_of[word], classes[word]}];
    ++sizes[groups.group_of[word]];
  }
  double total = 0;
  for (const auto& [pair, count] : pairs) total += count * std::log(count / sizes[pair.first]);
  return groups.weight * total;
}

std::vector<ClassId> ClassesByWord(const ClassMap& map) {
  std::vector<ClassId> classes(map.vocabulary_size());
  for (WordId word = 0; word < classes.size(); ++word) classes[word] = map.ClassOf(word);
  return classes;
}

TEST(Clustering, ImprovementIsTheChangeInLikelihood) {
  Random random(1);
  const Corpus corpus = RandomCorpus(random, 60, 15);
  std::vector<ClassId> classes = {kUnknownClass, kBeginClass, kEndClass};
  SpellingGroups groups = {{0, 0, 0}, 0.7};
  while (classes.size() < corpus.words.size()) {
    classes.push_back(kFirstClass + random.Below(4));
    groups.group_of.push_back(random.Below(3));
  }
  Clustering clustering(corpus, classes, kFirstClass + 4, {groups});
  const auto objective = [&] {
    return BigramLogLikelihood(corpus, clustering.classes()) +
           SpellingLogLikelihood(groups, clustering.classes());
  };
  Clustering::Context context;
  for (int move = 0; move < 150; ++move) {
    clustering.Gather(kFirstWord + random.Below(classes.size() - kFirstWord), context);
    const ClassId id = kFirstClass + random.Below(4);
    const double expected = objective() + clustering.Improvement(context, id);
    clustering.Move(context, id);
    ASSERT_NEAR(objective(), expected, 1e-8) << "move " << move;
  }
}

TEST(GainKernel, KeepsItsErrorBound) {
  const std::vector<int32_t> counts = {0,  1,  2,   3,   5,    8,     13,     30,
                                       70, 99, 256, 999, 4000, 65537, 900000, 2000000000};
  const auto f = [](double n) { return n == 0 ? 0 : n * std::log(n); };
  std::vector<float> gains(counts.size());
  for (const double added : {1, 2, 7, 100, 50000}) {
    EstimateGains({{counts.data(), static_cast<float>(added), -2}}, absl::MakeSpan(gains));
    for (size_t k = 0; k < counts.size(); ++k) {
      EXPECT_NEAR(gains[k], -2 * (f(counts[k] + added) - f(counts[k]) - added), 0.06 * added)
          << counts[k] << " + " << added;
    }
  }
}

TEST(Exchange, PutsMisplacedWordsWithTheirKind) {
  Random random(2);
  std::vector<std::string> lines(300);
  for (std::string& line : lines) {
    for (const char* kind : {"d", "n", "v", "d", "a", "n"}) {
      line += kind + std::to_string(random.Below(6)) + " ";
    }
  }
  const ClassedText text(lines);
  std::string misplaced = "d0\tv\nn0\ta\nv0\td\na0\tn\n";
  for (const std::string kind : {"d", "n", "v", "a"}) {
    for (const char digit : {'1', '2', '3', '4', '5'}) {
      misplaced += absl::StrFormat("%s%c\t%s\n", kind, digit, kind);
    }
  }
  const ClassMap start = Must(text.Read(misplaced));
  ExchangeOptions options;
  options.classes = 4;
  options.start = &start;
  options.spelling_weight = 0;
  const ClassMap map = LearnClasses(text.corpus, options);
  ASSERT_EQ(map.size(), kFirstClass + 4);
  for (ClassId id = kFirstClass; id < map.size(); ++id) {
    std::set<char> kinds;
    for (const WordId word : map.WordsIn(id)) kinds.insert(text.corpus.words.Word(word)[0]);
    EXPECT_EQ(kinds.size(), 1U);
  }
}

TEST(Exchange, IgnoresThreadsAndImprovesOnItsStart) {
  Random random(3);
  const Corpus corpus = RandomCorpus(random, 500, 200);
  ExchangeOptions options;
  options.classes = 20;
  options.passes = 1;
  options.spelling_weight = 0;
  const ClassMap first = LearnClasses(corpus, options);
  options.threads = 3;
  EXPECT_EQ(ClassesByWord(LearnClasses(corpus, options)), ClassesByWord(first));
  options.start = &first;
  EXPECT_GT(BigramLogLikelihood(corpus, ClassesByWord(LearnClasses(corpus, options))),
            BigramLogLikelihood(corpus, ClassesByWord(first)));
  for (const int classes : {1, 5, 40}) {
    options.classes = classes;
    EXPECT_EQ(LearnClasses(corpus, options).size(), kFirstClass + classes);
  }
}

TEST(Exchange, MakesAtMostAClassForEachWord) {
  EXPECT_EQ(LearnClasses(MakeCorpus({"a a <s>", ""}), {}).size(), kFirstClass + 2);
  EXPECT_EQ(LearnClasses(MakeCorpus({""}), {}).size(), kFirstClass);
}

TEST(ClassFile, ReadsEveryFormat) {
  const ClassedText text({"a b c"});
  for (const auto& [bytes, name] :
       std::map<std::string, std::string>{{"<s>\t9\na\t7\nb\t7\nc\t8\n</s>\t9\n", "7"},
                                          {"a\t7\t120\r\nb\t7\t3\r\n\r\nc\t8\t1", "7"},
                                          {"01\ta\t5\n01\tb\t4\n1\tc\t3\n", "01"},
                                          {"NP 0.5 a\nNP 0.5 b\nV 0.1 b\nV c\n", "NP"},
                                          {"a\tV\na\tN\na\tN\nb\tV\t2\nb\tN\t3\nc\tV\n", "N"}}) {
    const ClassMap map = Must(text.Read(bytes));
    EXPECT_EQ(text.NameOf(map, "a"), name) << bytes;
    EXPECT_EQ(text.NameOf(map, "b"), name) << bytes;
    EXPECT_EQ(map.size(), kFirstClass + 2) << bytes;
    EXPECT_EQ(map.WordsIn(kBeginClass).size(), 1U);
  }
}

TEST(ClassFile, RefusesWhatItCannotBeSureOf) {
  const ClassedText text({"a 1"});
  EXPECT_TRUE(FailsWith(text.Read("a\t1\nb\t2\na\t3\n"), {"map:3", "two classes", "line 1"}));
  EXPECT_TRUE(FailsWith(text.Read("a\t1\nb\n"), {"map:2", "expected"}));
  EXPECT_TRUE(FailsWith(text.Read("a\tN\n", "mkcls"), {"map:1", "number"}));
  EXPECT_TRUE(FailsWith(text.Read("\n"), {"empty"}));
  EXPECT_TRUE(FailsWith(text.Read("x\t1\n"), {"no word"}));
  EXPECT_TRUE(FailsWith(text.Read("10\t1\t5\n"), {"mkcls", "brown", "--class-format"}));
  EXPECT_EQ(text.NameOf(Must(text.Read("10\t1\t5\n", "brown")), "1"), "10");
}

TEST(ClassFile, PlacesWordsThatOnlyOneSideHas) {
  const ClassedText text({"a b c d walking"});
  const ClassMap tags = Must(text.Read("a\tN\nb\tV\nunseen\tV\n"));
  EXPECT_EQ(text.NameOf(tags, "unseen"), "V");
  EXPECT_EQ(tags.size(), kFirstClass + 3);
  EXPECT_EQ(text.NameOf(tags, "c"), text.NameOf(tags, "d"));
  EXPECT_EQ(tags.SuffixClass("talking"), kUnknownClass);
  EXPECT_EQ(text.NameOf(Must(text.Read("a\t-\nb\t-\ntalking\t-ing\n")), "walking"), "-ing");
}

TEST(ClassMap, SurvivesWritingAndSaving) {
  const ClassedText text({"the the the <s> walking talking walked 7"});
  const std::vector<std::string> suffixes =
      StemmerSuffixes(text.corpus.words, Must(Stemmer::Create("en-GB")));
  const ClassMap made = SuffixClasses(text.corpus.words, text.counts, suffixes, 2);
  const TempDir folder;
  ASSERT_OK(made.Write(folder.Path("map"), text.corpus.words));
  for (const ClassMap& map : {made, Must(text.Read(ReadBytes(folder.Path("map")))),
                              Must(ClassMap::Load(SaveAndOpen(made)))}) {
    EXPECT_EQ(ClassesByWord(map), ClassesByWord(made));
    EXPECT_EQ(text.NameOf(map, "the"), "=the");
    EXPECT_EQ(text.NameOf(map, "<s>"), "-");
    EXPECT_EQ(map.Name(map.SuffixClass("jumping")), "-ing");
    EXPECT_EQ(map.Name(map.SuffixClass("Jumped")), "-ed");
    EXPECT_EQ(map.ClassOf(1000), kUnknownClass);
  }

  VocabularyBuilder larger(text.corpus.words);
  const WordId added = larger.Add("jumped");
  std::vector<uint64_t> counts = text.counts;
  counts.push_back(9);
  const ClassMap extended = made.Extend(larger.Build(), counts);
  EXPECT_EQ(extended.WordsIn(made.names().Find("-ed")).front(), added);
}

TEST(Suffixes, ComeFromSnowballOrFromFrequency) {
  const Stemmer russian = Must(Stemmer::Create("ru"));
  EXPECT_EQ(russian.Stem("книгами"), "книг");
  EXPECT_EQ(russian.Suffix("ёлками"), "ами");
  EXPECT_EQ(russian.Suffix(""), "");
  EXPECT_TRUE(FailsWith(Stemmer::Create("ja"), {"\"ja\"", "russian"}));

  const std::vector<std::string> expected = {"", "", "", "ая", "ая", "я", "", ""};
  EXPECT_EQ(FrequentSuffixes(MakeCorpus({"новая синая моя дом я"}).words, 2), expected);
}

}  // namespace
}  // namespace weft
