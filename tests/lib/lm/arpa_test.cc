#include "lm/arpa.h"

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "lm/mixture_merge.h"
#include "lm/word_list.h"
#include "tests/lib/lm/reference_lm.h"

namespace weft {
namespace {

using Spellings = std::vector<std::string>;

// The backoff rule, straight from the file's text.
class ArpaText {
 public:
  explicit ArpaText(const std::string& path) {
    size_t length = 0;
    for (const std::string& line : Must(ReadLines(path))) {
      if (line.find("-grams:") != std::string::npos) order_ = length = std::stoi(line.substr(1));
      Spellings fields = absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty());
      if (length == 0 || fields.size() <= length) continue;
      std::replace(fields.begin(), fields.end(), std::string("<UNK>"), std::string("<unk>"));
      ngrams[{fields.begin() + 1, fields.begin() + 1 + length}] = {
          std::stod(fields[0]), fields.size() > length + 1 ? std::stod(fields.back()) : 0};
    }
  }

  double Score(Spellings ngram) const {
    if (ngram.size() > order_) ngram.erase(ngram.begin(), ngram.end() - order_);
    if (const auto found = ngrams.find(ngram); found != ngrams.end()) return found->second.first;
    if (ngram.size() == 1) return -100;
    const auto context = ngrams.find({ngram.begin(), ngram.end() - 1});
    return (context == ngrams.end() ? 0 : context->second.second) +
           Score({ngram.begin() + 1, ngram.end()});
  }

  std::map<Spellings, std::pair<double, double>> ngrams;

 private:
  size_t order_ = 0;
};

// Scores each of the file's n-grams, followed by another one or by an unknown word.
void ExpectScoresOfText(const std::string& path, NgramLayout layout) {
  const ArpaText text(path);
  const WordLm lm = Must(ReadArpa(path, layout));
  std::vector<Spellings> ngrams = {{"<unk>"}};
  for (const auto& entry : text.ngrams) ngrams.push_back(entry.first);
  Random random(1);
  for (Spellings words : ngrams) {
    const Spellings& more = ngrams[random.Below(4) == 0 ? 0 : random.Below(ngrams.size())];
    words.insert(words.end(), more.begin(), more.end());
    NgramState state = kEmptyState;
    for (auto word = words.begin(); word != words.end(); ++word) {
      const WordId marker = *word == "<s>" ? kBeginSentence : *word == "</s>" ? kEndSentence : 0;
      const NgramScore score = lm.ngrams().Score(state, marker + lm.words().Find(*word));
      ASSERT_NEAR(score.log10, text.Score({words.begin(), word + 1}), 5e-5)
          << path << ": " << absl::StrJoin(words.begin(), word + 1, " ");
      state = score.next;
    }
  }
}

TEST(ArpaTest, EveryToolkitsFileGivesTheScoresOfItsText) {
  WEFT_REQUIRE_SHARED_DATA();
  for (const std::string name :
       {"irstlm-mini-3g", "kenlm-nlfile", "sphinx-quicklm-turtle-3g", "srilm-europarl-5g"}) {
    ExpectScoresOfText(SharedData("samples/arpa/" + name + ".arpa"), NgramLayout::kFast);
  }
  EXPECT_TRUE(FailsWith(ReadArpa(SharedData("samples/arpa/irstlm-lab-3g.iarpa")),
                        {"irstlm-lab-3g.iarpa", "iARPA", "compile-lm --text=yes"}));
}

TEST(ArpaTest, ContextsAndSuffixesMayBeAbsent) {
  const TempDir folder;
  Random random(7);
  for (int round = 0; round < 10; ++round) {
    std::string header = "A preamble that names \\data\\ itself\n\\data\\\n";
    std::string body;
    for (size_t length = 1; length <= 5; ++length) {
      std::map<Spellings, bool> ngrams;
      const Spellings words = {"a", "<s>", round % 2 == 0 ? "<UNK>" : "c", "b", "</s>"};
      for (size_t i = 0; i < (length == 1 ? 5 : 12); ++i) {
        Spellings ngram = {words[i % 5]};
        while (ngram.size() < length) ngram.push_back(words[random.Below(4)]);
        ngrams[ngram] = random.Below(2) == 0;
      }
      absl::StrAppend(&header, "ngram  ", length, "=   ", ngrams.size(), "\r\n");
      absl::StrAppend(&body, "\\", length, "-grams:\n");
      for (const auto& [ngram, has_backoff] : ngrams) {
        absl::StrAppend(&body, 0.1 - 3 * random.Uniform(), " ", absl::StrJoin(ngram, " "), "\t",
                        has_backoff ? absl::StrCat(0.3 - random.Uniform()) : "", "\n");
      }
    }
    const std::string path = folder.Write("lm.arpa", absl::StrCat(header, body, "\\end\\\nNotes"));
    ExpectScoresOfText(path, NgramLayout::kFast);
    ExpectScoresOfText(path, NgramLayout::kCompact);
  }
}

TEST(ArpaTest, AnExportReadsBackAsTheSameModel) {
  const TempDir folder;
  const Corpus text = MakeCorpus(RandomLines(200, 60, 1));
  const LmBatch batch = MakeLmBatch(MakeCorpus(RandomLines(50, 90, 2)), text.words);
  for (const NgramLayout layout : {NgramLayout::kFast, NgramLayout::kCompact}) {
    for (const int order : {1, 3, 14}) {
      const WordLm lm = Must(WordLm::Estimate(text, {order, Smoothing::kKneserNey, {}, layout}, 1));
      ASSERT_OK(WriteArpa(lm.ngrams(), lm.words(), folder.Path("lm.arpa")));
      const WordLm read = Must(ReadArpa(folder.Path("lm.arpa")));
      EXPECT_EQ(read.ngrams().counts(), lm.ngrams().counts());
      const std::vector<WordScore> expected = lm.ScoreBatch(batch);
      const std::vector<WordScore> scores = read.ScoreBatch(batch);
      for (size_t i = 0; i < scores.size(); ++i) ASSERT_EQ(scores[i].log10, expected[i].log10);
    }
  }
}

TEST(ArpaTest, WordsSpeltLikeMarkersStayWords) {
  const TempDir folder;
  const WordLm lm = Must(WordLm::Estimate(MakeCorpus({"<s> </s> <unk> &lt;s&gt; \\end\\"}), {}, 1));
  ASSERT_OK(WriteArpa(lm.ngrams(), lm.words(), folder.Path("lm.arpa")));
  const WordLm read = Must(ReadArpa(folder.Path("lm.arpa")));
  EXPECT_EQ(read.words().size(), lm.words().size());
  EXPECT_EQ(read.ngrams().ScoreSentence({3, 4, 5, 6, 7}),
            lm.ngrams().ScoreSentence({3, 4, 5, 6, 7}));
}

TEST(ArpaTest, AccentsAreComposedUnlessTwoWordsWouldMerge) {
  const TempDir folder;
  const WordLm lm = Must(ReadArpa(folder.Write(
      "lm.arpa", "\\data\\\nngram 1=3\n\\1-grams:\n-1 a\u0301\n-2 e\u0301\n-3 \u00e9\n\\end\\\n")));
  EXPECT_EQ(lm.words().FindAll({"\u00e1", "e\u0301", "\u00e9"}), Ids({3, 4, 5}));
}

TEST(ArpaTest, AFaultIsNamedWithItsLine) {
  const TempDir folder;
  const std::string good =
      "\\data\\\nngram 1=2\nngram 2=2\n\\1-grams:\n-1 a -0.5\n-2 b\n"
      "\\2-grams:\n-1 a b\n-3 b a\n\\end\\\n";
  ASSERT_OK(ReadArpa(folder.Write("lm", good)));
  const std::vector<Spellings> faults = {
      {"ngram 2=2", "ngram 3=2", "lm:3: expected \"ngram 2=COUNT\""},
      {"ngram 2=2", "ngram 2=4000000000", "lm:10: there are 2 2-grams, but the header says"},
      {"-1 a -0.5", "-1,5 a", "lm:5: \"-1,5\" is not a log probability"},
      {"-1 a -0.5", "nan a", "lm:5: \"nan\" is not"},
      {"-1 a -0.5", "-1 a b", "lm:5: \"b\" is not a backoff"},

      {"-3 b a", "-3 b c", "lm:9: \"c\" is not among the 1-grams"},
      {"-3 b a", "-3 b", "lm:9: expected a log probability, a 2-gram"},
      {"-3 b a\n\\end\\\n", "", "the file ends after 1 2-grams"},
      {"\\end\\\n", "", "the file ends before \\end\\"},
      {"\\data\\", "Some text.", "plain text, not an ARPA"},
      {"\\data\\", "mmap lm http", "KenLM binary"},
      {"\\data\\", std::string("\0\0\0\021Darpa Trigram LM\0", 21), "Sphinx binary"},
      {"\\data\\", "Trie Language Model", "Sphinx binary"},
      {good, "", "empty"}};
  for (const Spellings& fault : faults) {
    const std::string path = folder.Write("lm", absl::StrReplaceAll(good, {{fault[0], fault[1]}}));
    EXPECT_TRUE(FailsWith(ReadArpa(path), {fault[2]}));
  }
}

TEST(ArpaTest, OfARepeatedNgramTheFirstCounts) {
  const TempDir folder;
  const WordLm lm = Must(ReadArpa(folder.Write(
      "lm",
      "\\data\\\nngram 1=5\nngram 2=3\n\\1-grams:\n0 <s>\n-4 </s>\n-1 </s>\n-1 a\n-1e-60 b\n"
      "\\2-grams:\n-2 <s> a\n-3 <s> a\n-0.5 a b\n\\end\\\n")));
  EXPECT_EQ(lm.ngrams().ScoreSentence({3, 4}), -2 - 0.5 - 4);
}

TEST(ArpaTest, AWordIsAnyBytes) {
  const TempDir folder;
  const WordLm lm = Must(ReadArpa(folder.Write(
      "lm",
      "\\data\\\r\nngram 1=5\r\nngram 2=1\r\n\\1-grams:\r\n-1\t\v\r\n-2\tna\xEFve\r\n-3\t\xE9\r\n"
      "-4\té\r\n-5\t</s>\r\n\\2-grams:\r\n-0.5\tna\xEFve \v\r\n\\end\\")));
  EXPECT_EQ(lm.words().FindAll({"\v", "na\\xefve", "\\xe9", "é"}), Ids({3, 4, 5, 6}));
  EXPECT_EQ(lm.ngrams().ScoreSentence({4, 3}), -2 - 0.5 - 5);
}

TEST(ArpaTest, AMergedMixtureKeepsItsNgramsAndSumsToOne) {
  const auto estimate = [](uint64_t words, int order, const std::vector<uint64_t>& prune) {
    return std::make_shared<WordLm>(Must(WordLm::Estimate(
        MakeCorpus(RandomLines(150, words, order)), {order, Smoothing::kKneserNey, prune}, 1)));
  };
  MixtureLm mixture = Must(MixtureLm::Create({estimate(30, 2, {}), estimate(60, 4, {0, 0, 1})}));
  ASSERT_OK(mixture.SetWeights({0.3, 0.7}));
  const WordLm merged = Must(MergeMixture(mixture, 2));
  ASSERT_EQ(merged.order(), 4);
  for (int length = 1; length <= 4; ++length) {
    merged.ngrams().ForEachNgram(length, [&](WordSpan ngram, float log10, float /*backoff*/) {
      LmBatch batch;
      batch.begin_sentence = false;
      for (const WordId word : ngram) batch.Add(word);
      batch.EndSequence();
      if (ngram.back() != kBeginSentence) {
        EXPECT_NEAR(log10, mixture.ScoreBatch(batch).back().log10, 1e-5);
      }
      EXPECT_NEAR(SumOfPowers(merged.Distribution(batch)), 1, 1e-4);
    });
  }
}

TEST(WordListTest, TakesTheColumnOfWords) {
  const TempDir folder;
  for (const char* file : {
           "the 7\ncat\n\n",
           "<eps> 0\nthe 1\n7 2\ncat 3\n#0 4\n<s> 5\n",
           "<unk>\t0\nthe\t-3.5\n7\t-4\ncat\t-1e1\n",
           "the 90\n7 12\nthe 5\nthe cat 8\n",
           "2 the 90\n3 7 12\n4 cat 5\n",
           "     90 the\n     12 7\n      5 cat\n",
           "word count\nthe 90\n7 12 #fairseq:overwrite\ncat 5\n",
           "</s>: 0\nthe: 2\n\"7\": 3\ncat: 4\n",
           "## Vocab generated by v2 of the toolkit\nthe\n7\ncat\n",
           R"({"the": 0, "7": 1, "c\u0061t": 2})",
       }) {
    const Vocabulary words = Must(ReadWordList(folder.Write("words", file), {}));
    EXPECT_EQ(words.FindAll({"the", "7", "cat"}), Ids({3, 4, 5})) << file;
    EXPECT_EQ(words.size(), 6) << file;
  }
  const std::string tokenizer = R"({"version": "1.0", "model": {"vocab": {"the": 0}}})";
  EXPECT_TRUE(FailsWith(ReadWordList(folder.Write("words", tokenizer), {}), {"id pairs"}));
}

}  // namespace
}  // namespace weft
