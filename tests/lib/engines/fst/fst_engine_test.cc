#include "engines/fst/fst_engine.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/random.h"
#include "decode/lattice/openfst.h"
#include "engines/fst/export.h"
#include "engines/fst/pair_scorer.h"
#include "engines/fst/pair_weights.h"
#include "engines/fst/reordering_choice.h"
#include "tests/lib/decode/lattice/log_total.h"
#include "tests/support/process.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {
namespace {

std::vector<std::string> WholeWord(absl::string_view word) { return {std::string(word)}; }

// Few words with many translations, so that paths compete and every depth of backoff is taken.
ToyText AmbiguousText(size_t pairs, size_t source_words) {
  const std::vector<std::string> targets = {"x", "y", "z", "<eps>", "<unk>"};
  Random random(5);
  ToyText text;
  for (size_t pair = 0; pair < pairs; ++pair) {
    std::vector<std::string> source(1 + random.Below(5));
    std::vector<std::string> target;
    Links& links = text.links.emplace_back();
    for (size_t i = 0; i < source.size(); ++i) {
      const size_t word = random.Below(1 + random.Below(source_words));
      source[i] = word == 2 ? "<eps>" : absl::StrCat("s", word);
      for (size_t length = random.Below(3) + (i == 0 ? 1 : 0); length > 0; --length) {
        links.push_back({static_cast<int32_t>(i), static_cast<int32_t>(target.size())});
        target.push_back(targets[random.Below(1 + random.Below(targets.size()))]);
      }
    }
    text.source.push_back(absl::StrJoin(source, " "));
    text.target.push_back(absl::StrJoin(target, " "));
  }
  return text;
}

struct TrainedFst {
  TrainedFst(const ToyText& text, FstOptions settings)
      : training(std::move(settings)),
        corpus(text.ToCorpus()),
        links(text.links),
        bilanguage(Bilanguage::Train(corpus, links)),
        lm(Must(NgramModel::Estimate(corpus.target.sentences, corpus.target.words.size(), {}))),
        engine(Must(FstModel::Load(
                   SaveAndOpen(Must(FstModel::Train(bilanguage, nullptr, corpus, links, training))),
                   bilanguage)),
               corpus.source.words, corpus.target.words, WordLm(corpus.target.words, lm),
               WholeWord),
        weights(engine.DefaultWeights()) {}

  SearchOptions Options(Reordering reordering, int nbest) const {
    SearchOptions options;
    options.weights = &weights;
    options.reordering = reordering;
    options.nbest = nbest;
    return options;
  }

  Sentence Source(const std::string& text) const {
    return {SplitTokens(text), corpus.source.words};
  }

  NgramModel PairNgrams(PairOrder order) const {
    NgramOptions options;
    options.order = training.order;
    return Must(NgramModel::Estimate(bilanguage.PairSentences(corpus, links, order),
                                     bilanguage.pair_count(), options));
  }

  FstOptions training;
  ParallelCorpus corpus;
  std::vector<Links> links;
  Bilanguage bilanguage;
  NgramModel lm;
  FstEngine engine;
  Weights weights;
};

std::string TextOf(const Hypothesis& hypothesis) {
  return absl::StrJoin(hypothesis.target.tokens, " ");
}

// Calls visit(target, total) for every translation of `source` in this order, from the definitions.
void ForEachTranslation(const TrainedFst& fst, const PairFeatureNames& names,
                        const NgramModel& ngrams, WordSpan source,
                        const std::function<void(const std::vector<WordId>&, double)>& visit) {
  const PairTable& table = fst.engine.model().table;
  const PairWeights weights(fst.weights, names);
  size_t count = 1;
  for (const WordId word : source) count *= table.ChoicesOf(word).size();
  for (size_t number = 0; number < count; ++number) {
    std::vector<PairId> pairs;
    std::vector<WordId> target;
    double total = 0;
    size_t digits = number;
    for (const WordId word : source) {
      const ChoiceRange range = table.ChoicesOf(word);
      const ChoiceId choice = range.begin + digits % range.size();
      digits /= range.size();
      const std::vector<ChoiceId> by_pair = table.ChoicesByPair();
      pairs.push_back(std::find(by_pair.begin(), by_pair.end(), choice) - by_pair.begin());
      target.insert(target.end(), table.WordsOf(choice).begin(), table.WordsOf(choice).end());
      total -= weights.ChoiceCost(table, choice);
    }
    visit(target, total + weights.pair_lm * std::log(10) * ngrams.ScoreSentence(pairs));
  }
}

struct BestTotals {
  void Add(const std::vector<WordId>& target, double total) {
    double& best = totals.try_emplace(target, total).first->second;
    best = std::max(best, total);
  }

  void Expect(const std::vector<Hypothesis>& found, size_t count) const {
    std::vector<double> sorted;
    sorted.reserve(totals.size());
    for (const auto& [target, total] : totals) sorted.push_back(total);
    std::sort(sorted.rbegin(), sorted.rend());
    ASSERT_EQ(found.size(), std::min(count, sorted.size()));
    for (size_t i = 0; i < found.size(); ++i) {
      EXPECT_NEAR(found[i].total, sorted[i], 1e-3);
      EXPECT_NEAR(found[i].total, totals.at(found[i].target.ids), 1e-3);
    }
  }

  std::map<std::vector<WordId>, double> totals;
};

TEST(FstEngine, FindsTheBestOfAllPairSequences) {
  for (const int order : {1, 2}) {
    const TrainedFst fst(AmbiguousText(150, 4), {order, 5});
    const NgramModel ngrams = fst.PairNgrams(PairOrder::kSource);
    for (const char* text : {"s0", "s0 s1 s0 s0", "s3 <eps> s1 s0", "s1 new s0 s1"}) {
      const Sentence source = fst.Source(text);
      BestTotals expected;
      ForEachTranslation(fst, kMonotoneFeatures, ngrams, source.ids,
                         [&](const auto& target, double total) { expected.Add(target, total); });
      for (const int nbest : {1, 8}) {
        expected.Expect(Must(fst.engine.Translate(source, fst.Options(Reordering::kNone, nbest))),
                        nbest);
      }
    }
  }
}

TEST(FstEngine, FindsTheBestOfAllSourceOrders) {
  const TrainedFst fst(AmbiguousText(150, 4), {3, 3});
  const NgramModel ngrams = fst.PairNgrams(PairOrder::kTarget);
  const PairWeights weights(fst.weights, kReorderedFeatures);
  const Sentence source = fst.Source("s1 s0 <eps> s3");
  BestTotals expected;
  std::vector<int> order = {0, 1, 2, 3};
  do {
    std::vector<WordId> permuted;
    int jumps = 0;
    for (int i = 0; i < 4; ++i) {
      permuted.push_back(source.ids[order[i]]);
      jumps += std::abs(order[i] - (i == 0 ? 0 : order[i - 1] + 1));
    }
    ForEachTranslation(
        fst, kReorderedFeatures, ngrams, permuted, [&](const auto& target, double total) {
          expected.Add(target, total - weights.distortion * jumps +
                                   weights.lm * std::log(10) * fst.lm.ScoreSentence(target));
        });
  } while (std::next_permutation(order.begin(), order.end()));
  SearchOptions options = fst.Options(Reordering::kSource, 10);
  options.window = 3;
  options.beam = 100'000;
  options.prune_beam = 1000;
  expected.Expect(Must(fst.engine.Translate(source, options)), 10);
}

class ToyFst : public testing::Test {
 protected:
  const TrainedFst fst_{MakeToyText(400, 1), {}};
};

TEST_F(ToyFst, ReordersLinksAndCopies) {
  const Sentence source = fst_.Source("the red cat sees a house .");
  for (const Reordering reordering : {Reordering::kOutput, Reordering::kSource}) {
    const Hypothesis best = Must(fst_.engine.Translate(source, fst_.Options(reordering, 5)))[0];
    EXPECT_EQ(TextOf(best), "le chat rouge voit une maison .");
    EXPECT_EQ(FormatLinks(best.links), "0-0 1-2 2-1 3-3 4-4 5-5 6-6");
    EXPECT_NEAR(best.total, Must(fst_.weights.Total(best.features)), 1e-9);
  }
  for (const Reordering reordering :
       {Reordering::kNone, Reordering::kOutput, Reordering::kSource}) {
    SearchOptions options = fst_.Options(reordering, 1);
    options.window = 0;
    EXPECT_TRUE(Contains(TextOf(Must(fst_.engine.Translate(source, options))[0]), "rouge chat"));
    EXPECT_EQ(TextOf(Must(fst_.engine.Translate(fst_.Source("Ann sees <s> ."), options))[0]),
              "Ann voit <s> .");
  }
}

TEST_F(ToyFst, ChoosesToReorderAdjectives) {
  const ToyText dev = MakeToyText(40, 2);
  std::vector<Sentence> sources;
  std::vector<Sentence> references;
  for (size_t i = 0; i < dev.source.size(); ++i) {
    sources.push_back(fst_.Source(dev.source[i]));
    references.emplace_back(SplitTokens(dev.target[i]), fst_.corpus.target.words);
  }
  const ReorderingSetting chosen =
      Must(ChooseReordering(fst_.engine, sources, references, {}, {}, 1));
  EXPECT_NE(chosen.reordering, Reordering::kNone);
  EXPECT_LE(chosen.window, 3);
  const ReorderingSetting fixed =
      Must(ChooseReordering(fst_.engine, sources, references, Reordering::kOutput, 5, 1));
  EXPECT_EQ(fixed.reordering, Reordering::kOutput);
  EXPECT_EQ(fixed.window, 5);
}

TEST_F(ToyFst, WeighsTheSourcePathsOfALattice) {
  const auto lattice = [](double cat_cost) {
    return absl::StrCat("0 1 the\n1 2 red\n2 3 cat ", cat_cost,
                        "\n2 3 cap\n3 4 <eps> 0.25\n4 5 sees\n5 6 a\n6 7 house\n7 8 .\n8 0.5\n");
  };
  for (const Reordering reordering :
       {Reordering::kNone, Reordering::kOutput, Reordering::kSource}) {
    const SearchOptions options = fst_.Options(reordering, 3);
    // The model outweighs a small preference for a word that it does not know, but not a large one.
    const Engine::Path path = Must(fst_.engine.TranslateLattice(lattice(1), options))[0];
    EXPECT_EQ(absl::StrJoin(path.source.tokens, " "), "the red cat sees a house .");
    const Hypothesis alone = Must(fst_.engine.Translate(path.source, options))[0];
    EXPECT_EQ(TextOf(path.hypothesis), TextOf(alone));
    EXPECT_EQ(path.hypothesis.links, alone.links);
    EXPECT_NEAR(path.hypothesis.total, alone.total - 1.75, 1e-6);
    EXPECT_EQ(Must(fst_.engine.TranslateLattice(lattice(90), options))[0].source.tokens[2], "cap");
    EXPECT_EQ(TextOf(Must(fst_.engine.TranslateLattice("0 1 <eps>\n1", options))[0].hypothesis),
              "");
  }
}

TEST_F(ToyFst, FailsCleanly) {
  const Sentence source = fst_.Source("the red cat sees a house .");
  const std::atomic<bool> cancelled = true;
  const Weights huge = Must(fst_.weights.With({{"PairLM", {1e300}}, {"MonotonePairLM", {1e300}}}));
  for (const Reordering reordering :
       {Reordering::kNone, Reordering::kOutput, Reordering::kSource}) {
    SearchOptions options = fst_.Options(reordering, 5);
    options.weights = &huge;
    EXPECT_TRUE(FailsWith(fst_.engine.Translate(source, options), {"weight too large"}));
    options.weights = &fst_.weights;
    options.max_lattice_arcs = 3;
    EXPECT_TRUE(absl::IsResourceExhausted(fst_.engine.Translate(source, options).status()));
    options.stop = StopToken(&cancelled, StopToken::Clock::time_point::max());
    EXPECT_TRUE(absl::IsCancelled(fst_.engine.Translate(source, options).status()));
  }
  EXPECT_TRUE(FailsWith(fst_.engine.Check(fst_.Options(Reordering::kPhrase, 1)),
                        {"none, output or source"}));
}

TEST_F(ToyFst, ScorerFollowsLinksOrAligns) {
  const Sentence source = fst_.Source("the red cat sees a house .");
  const Hypothesis linked =
      Must(fst_.engine.Translate(source, fst_.Options(Reordering::kSource, 1)))[0];
  Hypothesis bare = linked;
  bare.links.clear();
  Hypothesis wrong = linked;
  wrong.links = Must(ParseLinks("0-0 1-1 2-2 3-3 4-4 5-5 6-6"));
  const auto scorer =
      MakePairScorer(std::make_shared<Bilanguage>(fst_.bilanguage),
                     std::make_shared<NgramModel>(fst_.PairNgrams(PairOrder::kTarget)),
                     [&](const Sentence&, const Sentence&) { return linked.links; });
  const std::vector<double> values =
      Must(scorer->Score({source, {linked, bare, wrong}}, {0}, {}))[0].values;
  EXPECT_NEAR(values[0], linked.features[0].values[0], 1e-4);
  EXPECT_EQ(values[1], values[0]);
  EXPECT_LT(values[2], values[0] - 5);
}

// The output side of what a pipeline of OpenFst's tools prints.
SourceLattice RunFstTools(const TempDir& folder, const std::string& pipeline) {
  const Outcome outcome =
      Process({"bash", "-o", "pipefail", "-c",
               absl::StrCat("cd \"$0\" && ", pipeline, " | fstprint"), folder.Path()})
          .Wait();
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return Must(ParseSourceLattice(outcome.out, Vocabulary(), WholeWord, {}));
}

TEST_F(ToyFst, LatticeHoldsTheBestTranslation) {
  const Sentence source = fst_.Source("the red cat sees Ann .");
  const SearchOptions options = fst_.Options(Reordering::kSource, 1);
  const TempDir folder;
  folder.Write("lattice.fst", Must(fst_.engine.Lattice(source, options)));
  const SourceLattice best = RunFstTools(folder, "fstshortestpath lattice.fst");
  const Hypothesis expected = Must(fst_.engine.Translate(source, options))[0];
  EXPECT_NEAR(Must(ShortestPath(best.lattice)).cost, -expected.total, 1e-3);
}

// The sum over all paths shows that none is missing, repeated or wrongly backed off.
TEST(FstExport, ComposesToExactlyTheModelsPaths) {
  const TrainedFst fst(AmbiguousText(1200, 80), {4, 8});
  ASSERT_GT(fst.engine.model().table.size(), 512);  // So that the root has blocks of blocks.
  const NgramModel ngrams = fst.PairNgrams(PairOrder::kSource);
  const ExportedTransducer files = Must(ExportTransducer(
      fst.engine.model(), fst.weights, fst.corpus.source.words, fst.corpus.target.words));
  const TempDir folder;
  folder.Write("model.fst", files.transducer);
  folder.Write("source.syms", files.source_symbols);
  for (size_t i = 0; i < 10; ++i) {
    std::vector<WordId> source(fst.corpus.source.sentences[i].begin(),
                               fst.corpus.source.sentences[i].end());
    source.resize(3, fst.corpus.source.words.Find("<eps>"));
    source.insert(source.begin() + i % 4, i % 3 == 0 ? kUnknownWord : source[0]);
    std::string text;
    for (size_t at = 0; at < source.size(); ++at) {
      const absl::string_view word = fst.corpus.source.words.Word(source[at]);
      absl::StrAppend(&text, at, " ", at + 1, " ",
                      source[at] == kUnknownWord ? kUnknownSymbol : EscapeSymbol(word), "\n");
    }
    folder.Write("source.txt", absl::StrCat(text, source.size(), "\n"));
    const SourceLattice composed = RunFstTools(
        folder, "fstcompile --acceptor --isymbols=source.syms source.txt | fstcompose - model.fst");

    double sum = 0;
    ForEachTranslation(fst, kMonotoneFeatures, ngrams, source,
                       [&](const auto& /*target*/, double total) { sum += std::exp(total); });
    EXPECT_NEAR(Must(LogTotalCost(composed.lattice)), -std::log(sum), 1e-4);
    const LatticePath best = Must(ShortestPath(composed.lattice));
    std::vector<std::string> words;
    for (const WordId label : best.Labels()) words.push_back(composed.words.tokens[label]);
    const Hypothesis expected = Must(fst.engine.TranslateLattice(
        ReadBytes(folder.Path("source.txt")), fst.Options(Reordering::kNone, 1)))[0]
                                    .hypothesis;
    EXPECT_EQ(words, expected.target.tokens);
    EXPECT_NEAR(best.cost, -expected.total, 1e-4);
  }
}

}  // namespace
}  // namespace weft
