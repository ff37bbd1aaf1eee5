// ARPA files, class maps and source lattices.

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/random.h"
#include "classes/class_map.h"
#include "decode/lattice/lattice_text.h"
#include "lm/arpa.h"
#include "tests/fuzz/fuzz.h"
#include "text/tokens.h"

namespace weft {
namespace {

// Of a walk that mostly follows the n-grams of `guide`.
std::vector<float> ScoresOfAWalk(const NgramModel& model, const NgramModel& guide) {
  Random random(1);
  std::vector<float> scores;
  NgramState state = model.BeginState();
  for (NgramState guide_state = guide.BeginState(); scores.size() < 30;) {
    const std::vector<NgramArc> arcs = guide.Arcs(guide_state);
    const WordId word = arcs.empty() || random.Below(4) == 0 ? random.Below(guide.vocabulary_size())
                                                             : arcs[random.Below(arcs.size())].word;
    guide_state = guide.Score(guide_state, word).next;
    const NgramScore score = model.Score(state, word);
    FUZZ_CHECK(std::isfinite(score.log10));
    scores.push_back(score.log10);
    state = score.next;
  }
  return scores;
}

// Both layouts score alike, also once saved, and so does the file that is written from one.
void FuzzArpa(absl::string_view bytes) {
  const std::string path = ScratchFile("lm.arpa", bytes);
  const absl::StatusOr<WordLm> lm = ReadArpa(path);
  if (!Accepted(lm.status(), path)) return;
  const NgramModel fast = Must(NgramModel::Load(SavedInMemory(lm->ngrams())));
  FUZZ_CHECK(fast.vocabulary_size() == lm->words().size());
  const std::vector<float> scores = ScoresOfAWalk(fast, fast);
  const WordLm compact = Must(ReadArpa(path, NgramLayout::kCompact));
  FUZZ_CHECK(ScoresOfAWalk(Must(NgramModel::Load(SavedInMemory(compact.ngrams()))), fast) ==
             scores);
  FUZZ_CHECK(WriteArpa(fast, lm->words(), path).ok());
  FUZZ_CHECK(ScoresOfAWalk(Must(ReadArpa(path)).ngrams(), fast) == scores);
}

void FuzzClassMap(absl::string_view bytes, const std::string& format) {
  static const Corpus text = MakeCorpus({"the cat sees the cats", "walking 12 0 é <s>"});
  static const std::vector<uint64_t> counts = text.sentences.Counts(text.words.size());
  const std::string path = ScratchFile("classes", bytes);
  const absl::StatusOr<ClassMap> read = ClassMap::Read(path, text.words, counts, {format, {}});
  if (!Accepted(read.status(), path)) return;
  const ClassMap map = Must(ClassMap::Load(SavedInMemory(*read)));
  FUZZ_CHECK(map.GuessClass("unseen") >= kFirstClass);
  FUZZ_CHECK(map.Write(path, text.words).ok());
  const ClassMap again = Must(ClassMap::Read(path, text.words, counts, {"tags", {}}));
  for (WordId word = kFirstWord; word < text.words.size(); ++word) {
    FUZZ_CHECK(map.ClassOf(word) >= kFirstClass);
    FUZZ_CHECK(again.Name(again.ClassOf(word)) == map.Name(map.ClassOf(word)));
  }
}

// Checks that every state is on a path, and every arc leads to a later state.
double CheapestPathCost(WordLattice lattice) {
  std::sort(lattice.arcs.begin(), lattice.arcs.end(),
            [](const LatticeArc& a, const LatticeArc& b) { return a.from > b.from; });
  std::vector<double> to_end;
  for (const WordLattice::State& state : lattice.states) to_end.push_back(state.final_cost);
  std::vector<bool> reached(to_end.size());
  for (const LatticeArc& arc : lattice.arcs) {
    FUZZ_CHECK(arc.from < arc.to);
    to_end.at(arc.from) = std::min(to_end[arc.from], arc.cost + to_end.at(arc.to));
    reached[arc.to] = true;
  }
  for (size_t state = 0; state < to_end.size(); ++state) {
    FUZZ_CHECK(std::isfinite(to_end[state]) && reached[state] == (state > 0));
  }
  return to_end.at(0);
}

void FuzzLattice(absl::string_view text) {
  static const Corpus known = MakeCorpus({"the cat"});
  const auto tokenize = [](absl::string_view word) {
    return word == "can't" ? SplitTokens("can 't") : SplitTokens(word == "-" ? "" : word);
  };
  SearchLimits limits;
  limits.max_arcs = 10'000;
  const auto source = ParseSourceLattice(text, known.words, tokenize, limits);
  if (!Accepted(source.status(), "lattice")) return;
  double magnitude = 1;
  for (const LatticeArc& arc : source->lattice.arcs) {
    FUZZ_CHECK(arc.label == kEpsilon || arc.label < source->words.size());
    magnitude += std::abs(arc.cost);
  }
  const double cheapest = CheapestPathCost(source->lattice);
  const double found = Must(ShortestPaths(source->lattice, 3, limits)).at(0).cost;
  FUZZ_CHECK(std::abs(found - cheapest) <= 1e-4 * (magnitude + std::abs(cheapest)));
}

}  // namespace

void FuzzLm(absl::string_view input) {
  static const std::vector<std::string> formats = ClassFileFormats();
  const size_t choice = TakeChoice(input, 2 + formats.size());
  if (choice == 0) return FuzzArpa(input);
  if (choice == 1) return FuzzLattice(input);
  FuzzClassMap(input, formats[choice - 2]);
}

}  // namespace weft
