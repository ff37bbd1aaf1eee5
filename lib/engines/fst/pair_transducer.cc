// A backoff n-gram model as an automaton with failure arcs (Allauzen, Mohri and Roark 2003,
// "Generalized Algorithms for Constructing Statistical Language Models").
//
// A state is a history, with an arc for each pair seen after it. Its failure arc leads to the
// history without its oldest pair, costs the backoff weight, and is taken only for a pair that has
// no arc.

#include "engines/fst/pair_transducer.h"

#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "base/storage/bounds.h"
#include "decode/lattice/lm_automaton.h"

namespace weft {
namespace {

// Numbers a model's states as they are met, each after the one it backs off to.
class StateNumbering {
 public:
  explicit StateNumbering(const NgramModel& ngrams) : ngrams_(ngrams) { Add(kEmptyState, {}); }

  PairTransducer::StateId IdOf(NgramState history) {
    if (const auto known = ids_.find(history); known != ids_.end()) return known->second;
    const NgramBackoff backoff = ngrams_.Backoff(history);
    return Add(history, {0, IdOf(backoff.next), LmAutomaton::CostOf(backoff.log10), 0});
  }

  std::vector<NgramState> histories;
  std::vector<PairTransducer::State> states;

 private:
  PairTransducer::StateId Add(NgramState history, PairTransducer::State state) {
    state.final_cost = LmAutomaton(ngrams_).FinalCost(history);
    histories.push_back(history);
    states.push_back(state);
    return ids_[history] = states.size() - 1;
  }

  const NgramModel& ngrams_;
  absl::flat_hash_map<NgramState, PairTransducer::StateId> ids_;
};

// Whether each state's arcs are sorted by choice, and it backs off to an earlier state.
bool IsInOrder(const PairTransducer& transducer) {
  const auto out_of_order = [](const auto& a, const auto& b) { return a.choice >= b.choice; };
  for (PairTransducer::StateId id = 0; id < transducer.state_count(); ++id) {
    const absl::Span<const PairTransducer::Arc> arcs = transducer.Arcs(id);
    if (std::adjacent_find(arcs.begin(), arcs.end(), out_of_order) != arcs.end()) return false;
    if (id != PairTransducer::kRoot && transducer.state(id).backoff >= id) return false;
  }
  return true;
}

}  // namespace

PairTransducer PairTransducer::Build(const NgramModel& ngrams, const PairTable& table) {
  const std::vector<ChoiceId> choices = table.ChoicesByPair();
  StateNumbering numbering(ngrams);
  PairTransducer transducer;
  transducer.start_ = numbering.IdOf(ngrams.BeginState());
  std::vector<Arc> arcs;
  for (StateId state = 0; state < numbering.states.size(); ++state) {
    numbering.states[state].first_arc = arcs.size();
    for (const NgramArc& arc : ngrams.Arcs(numbering.histories[state])) {
      if (choices[arc.word] == kNoChoice) continue;
      arcs.push_back({choices[arc.word], numbering.IdOf(arc.next), LmAutomaton::CostOf(arc.log10)});
    }
  }
  numbering.states.emplace_back().first_arc = arcs.size();
  transducer.arcs_ = Array<Arc>(std::move(arcs));
  transducer.states_ = Array<State>(std::move(numbering.states));
  return transducer;
}

absl::StatusOr<PairTransducer> PairTransducer::Load(const PartReader& part,
                                                    const PairTable& table) {
  PairTransducer transducer;
  WEFT_ASSIGN_OR_RETURN(transducer.states_, part.Get<State>("states"));
  WEFT_ASSIGN_OR_RETURN(transducer.arcs_, part.Get<Arc>("arcs"));
  WEFT_ASSIGN_OR_RETURN(transducer.start_, part.GetValue<StateId>("start"));
  if (transducer.states_.size() < transducer.start_ + size_t{2} ||
      !AreStarts(transducer.states_, transducer.state_count(), transducer.arcs_.size(),
                 &State::first_arc) ||
      transducer.state(kRoot).first_arc != 0 || transducer.Arcs(kRoot).size() != table.size()) {
    return part.Damaged("states");
  }
  if (!AllBelow(transducer.arcs_, transducer.state_count(), &Arc::next) ||
      !AllBelow(transducer.arcs_, table.size(), &Arc::choice) || !IsInOrder(transducer)) {
    return part.Damaged("arcs");
  }
  return transducer;
}

void PairTransducer::Save(const PartWriter& part) const {
  part.Put("states", states_);
  part.Put("arcs", arcs_);
  part.PutValue("start", start_);
}

double PairTransducer::SentenceCost(absl::Span<const ChoiceId> choices) const {
  double cost = 0;
  StateId at = start_;
  for (const ChoiceId choice : choices) {
    VisitAll(at, {choice, choice + 1}, [&](const Arc& arc) {
      cost += arc.cost;
      at = arc.next;
    });
  }
  return cost + states_[at].final_cost;
}

}  // namespace weft
