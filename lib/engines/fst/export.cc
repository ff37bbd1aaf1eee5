// Writes the pair transducer for OpenFst's tools, with the same costs and no failure arcs.
//
// fstcompose knows no failure arcs, and an epsilon arc in their place would let a path back off for
// a pair that its history has. So a history backs off to a copy of the shorter one without those
// pairs. Whole copies would be quadratic. Instead each state's arcs are halved again and again into
// shared blocks, and a copy is epsilon arcs to the few blocks that hold just the right arcs.

#include "engines/fst/export.h"

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "base/progress.h"
#include "decode/lattice/openfst.h"
#include "engines/fst/pair_weights.h"

namespace weft {
namespace {

class Exporter {
 public:
  Exporter(const FstModel& model, const Weights& weights, const Vocabulary& source_words,
           const Vocabulary& target_words)
      : table_(model.table), transducer_(model.source_order), weights_(weights, kMonotoneFeatures) {
    for (WordId word = 0; word < source_words.size(); ++word) {
      inputs_.push_back(IsMarker(word) ? 0 : writer_.InputLabel(SymbolOf(source_words, word)));
    }
    for (WordId word = 0; word < target_words.size(); ++word) {
      outputs_.push_back(IsMarker(word) ? 0 : writer_.OutputLabel(SymbolOf(target_words, word)));
    }
  }

  absl::StatusOr<ExportedTransducer> Run() {
    const size_t count = transducer_.state_count();
    std::vector<bool> is_backoff(count);
    for (StateId state = 0; state < count; ++state) {
      writer_.AddState();
      is_backoff[transducer_.state(state).backoff] = true;
    }
    rests_.resize(count);
    Progress progress("exporting", count);
    for (StateId state = 0; state < count; ++state) {
      const int32_t from = Number(state);
      writer_.SetFinal(from, weights_.pair_lm * transducer_.state(state).final_cost);
      for (const Arc& arc : transducer_.Arcs(state)) AddPair(from, arc, 0);
      if (state == PairTransducer::kRoot) continue;
      if (is_backoff[state]) {
        rests_[state] = writer_.AddState();
        AddEpsilon(from, rests_[state], 0);
      }
      AddBackoff(is_backoff[state] ? rests_[state] : from, state);
      if (state % 1024 == 0) progress.Advance(1024);
    }
    WEFT_ASSIGN_OR_RETURN(std::string bytes, writer_.Finish());
    return ExportedTransducer{std::move(bytes), writer_.InputSymbols(), writer_.OutputSymbols()};
  }

 private:
  using Arc = PairTransducer::Arc;
  using StateId = PairTransducer::StateId;

  // A block this small holds its arcs, which composition finds by binary search. A larger one holds
  // epsilon arcs to its halves, all of which composition must follow.
  static constexpr uint32_t kLargestFlatBlock = 256;

  // The arcs [begin, end) of a state.
  struct Block {
    StateId state;
    uint32_t begin;
    uint32_t end;

    uint32_t Middle() const { return begin + (end - begin) / 2; }
    Block Left() const { return {state, begin, Middle()}; }
    Block Right() const { return {state, Middle(), end}; }
  };

  static bool IsMarker(WordId word) { return word == kBeginSentence || word == kEndSentence; }

  static std::string SymbolOf(const Vocabulary& words, WordId word) {
    return word == kUnknownWord ? kUnknownSymbol : EscapeSymbol(words.Word(word));
  }

  // The start and the root change places, as the writer starts at 0.
  int32_t Number(StateId state) const {
    if (state == transducer_.start()) return 0;
    return state == PairTransducer::kRoot ? transducer_.start() : state;
  }

  void AddEpsilon(int32_t from, int32_t to, double cost) { writer_.AddArc(from, to, 0, 0, cost); }

  // The state that writes `words` and then is in `to`.
  int32_t Tail(WordSpan words, int32_t to) {
    for (; !words.empty(); words.remove_suffix(1)) {
      const auto [entry, is_new] = tails_.try_emplace(std::pair(words.back(), to));
      if (is_new) {
        entry->second = writer_.AddState();
        writer_.AddArc(entry->second, to, 0, outputs_[words.back()], 0);
      }
      to = entry->second;
    }
    return to;
  }

  void AddPair(int32_t from, const Arc& arc, double extra_cost) {
    const WordSpan words = table_.WordsOf(arc.choice);
    writer_.AddArc(
        from, Tail(words.subspan(std::min<size_t>(words.size(), 1)), Number(arc.next)),
        inputs_[table_.SourceOf(arc.choice)], words.empty() ? 0 : outputs_[words[0]],
        extra_cost + weights_.pair_lm * arc.cost + weights_.ChoiceCost(table_, arc.choice));
  }

  // Lets `from` take every arc of the block.
  void AddBlock(int32_t from, const Block& block, double cost) {
    const absl::Span<const Arc> arcs = transducer_.Arcs(block.state);
    if (block.end - block.begin == 1) return AddPair(from, arcs[block.begin], cost);
    const auto [entry, is_new] =
        blocks_.try_emplace(std::tuple(block.state, block.begin, block.end));
    const int32_t holder = is_new ? entry->second = writer_.AddState() : entry->second;
    AddEpsilon(from, holder, cost);
    if (!is_new) return;
    if (block.end - block.begin <= kLargestFlatBlock) {
      for (uint32_t i = block.begin; i < block.end; ++i) AddPair(holder, arcs[i], 0);
    } else {
      AddBlock(holder, block.Left(), 0);
      AddBlock(holder, block.Right(), 0);
    }
  }

  // The same without the choices of `taken`, all of which the block has.
  void AddBlockWithout(int32_t from, const Block& block, absl::Span<const Arc> taken, double cost) {
    if (taken.size() >= block.end - block.begin) return;
    if (taken.empty()) return AddBlock(from, block, cost);
    const ChoiceId middle = transducer_.Arcs(block.state)[block.Middle()].choice;
    const size_t left = std::partition_point(taken.begin(), taken.end(),
                                             [&](const Arc& arc) { return arc.choice < middle; }) -
                        taken.begin();
    AddBlockWithout(from, block.Left(), taken.first(left), cost);
    AddBlockWithout(from, block.Right(), taken.subspan(left), cost);
  }

  // Lets `from` take the pairs that `state` lacks: the shorter history's others, and those it
  // lacks.
  void AddBackoff(int32_t from, StateId state) {
    const StateId shorter = transducer_.state(state).backoff;
    const double cost = weights_.pair_lm * transducer_.state(state).backoff_cost;
    const Block all = {shorter, 0, static_cast<uint32_t>(transducer_.Arcs(shorter).size())};
    AddBlockWithout(from, all, transducer_.Arcs(state), cost);
    if (shorter != PairTransducer::kRoot) AddEpsilon(from, rests_[shorter], cost);
  }

  const PairTable& table_;
  const PairTransducer& transducer_;
  const PairWeights weights_;
  FstWriter writer_;
  std::vector<int32_t> inputs_;   // By source word.
  std::vector<int32_t> outputs_;  // By target word.
  std::vector<int32_t> rests_;    // By state: the one that takes just the pairs it lacks.
  absl::flat_hash_map<std::pair<WordId, int32_t>, int32_t> tails_;
  absl::flat_hash_map<std::tuple<StateId, uint32_t, uint32_t>, int32_t> blocks_;
};

}  // namespace

absl::StatusOr<ExportedTransducer> ExportTransducer(const FstModel& model, const Weights& weights,
                                                    const Vocabulary& source_words,
                                                    const Vocabulary& target_words) {
  return Exporter(model, weights, source_words, target_words).Run();
}

}  // namespace weft
