#include "decode/lattice/openfst.h"

#include <fst/arcsort.h>
#include <fst/shortest-distance.h>
#include <fst/shortest-path.h>
#include <fst/vector-fst.h>

#include <algorithm>
#include <sstream>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "decode/lattice/symbols.h"
#include "decode/lattice/topology.h"

namespace weft {
namespace {

// By default OpenFst ends the process on an error.
void MakeFstErrorsHarmless() {
  [[maybe_unused]] static const bool fatal = (FLAGS_fst_error_fatal = false);
}

// State i of the result is topology.order()[i], and its arcs are in the order of ArcsFrom().
template <typename Arc>
void CopyInOrder(const WordLattice& lattice, const Topology& topology, fst::VectorFst<Arc>& out) {
  MakeFstErrorsHarmless();
  const std::vector<int32_t>& order = topology.order();
  std::vector<int32_t> ranks(order.size());
  out.ReserveStates(order.size());
  for (const int32_t state : order) ranks[state] = out.AddState();
  out.SetStart(ranks[0]);
  for (const int32_t state : order) {
    out.SetFinal(ranks[state], lattice.states[state].final_cost);
    out.ReserveArcs(ranks[state], topology.ArcsFrom(state).size());
    for (const uint32_t index : topology.ArcsFrom(state)) {
      const LatticeArc& arc = lattice.arcs[index];
      out.AddArc(ranks[state], Arc(0, 0, arc.cost, ranks[arc.to]));
    }
  }
}

std::string SymbolsAsText(const fst::SymbolTable& symbols) {
  std::string text;
  for (size_t label = 0; label < symbols.NumSymbols(); ++label) {
    absl::StrAppend(&text, symbols.Find(static_cast<int64_t>(label)), "\t", label, "\n");
  }
  return text;
}

}  // namespace

absl::StatusOr<LatticePath> ShortestPath(const WordLattice& lattice) {
  using Queue = fst::StateOrderQueue<int>;
  using Filter = fst::AnyArcFilter<fst::StdArc>;
  WEFT_ASSIGN_OR_RETURN(const Topology topology, Topology::Of(lattice));
  if (lattice.states.empty()) return absl::NotFoundError("the lattice has no path");
  fst::StdVectorFst machine;
  CopyInOrder(lattice, topology, machine);

  // fst::ShortestPath() wraps this, and brings in determinisation for its n-best case.
  Queue queue;
  std::vector<fst::TropicalWeight> distances;
  std::vector<std::pair<int, size_t>> parents;
  int last = fst::kNoStateId;
  const bool summed = fst::internal::SingleShortestPath(
      machine, &distances, fst::ShortestPathOptions<fst::StdArc, Queue, Filter>(&queue, Filter()),
      &last, &parents);
  // To OpenFst, a path whose cost is too large for a float is no path.
  if (!summed || (last == fst::kNoStateId && topology.CostsToEnd(lattice)[0] != kInfiniteCost)) {
    return absl::InvalidArgumentError("the lattice's costs overflow; is a weight too large?");
  }
  if (last == fst::kNoStateId) return absl::NotFoundError("the lattice has no path");

  LatticePath path;
  for (auto step = parents[last]; step.first != fst::kNoStateId; step = parents[step.first]) {
    path.arcs.push_back(lattice.arcs[topology.ArcsFrom(topology.order()[step.first])[step.second]]);
  }
  std::reverse(path.arcs.begin(), path.arcs.end());
  for (const LatticeArc& arc : path.arcs) path.cost += arc.cost;
  path.cost += lattice.states[topology.order()[last]].final_cost;
  return path;
}

absl::StatusOr<double> LogTotalCost(const WordLattice& lattice) {
  using Queue = fst::StateOrderQueue<int>;
  using Filter = fst::AnyArcFilter<fst::Log64Arc>;
  WEFT_ASSIGN_OR_RETURN(const Topology topology, Topology::Of(lattice));
  if (lattice.states.empty()) return kInfiniteCost;
  fst::VectorFst<fst::Log64Arc> machine;
  CopyInOrder(lattice, topology, machine);

  Queue queue;
  std::vector<fst::Log64Weight> distances;
  fst::ShortestDistance(machine, &distances,
                        fst::ShortestDistanceOptions<fst::Log64Arc, Queue, Filter>(
                            &queue, Filter(), fst::kNoStateId, /*delta=*/0));
  fst::Log64Weight total = fst::Log64Weight::Zero();
  for (size_t state = 0; state < distances.size(); ++state) {
    total = fst::Plus(total, fst::Times(distances[state], machine.Final(state)));
  }
  if (!total.Member()) return absl::InvalidArgumentError("the lattice's costs overflow");
  return total.Value();
}

absl::StatusOr<std::string> ToOpenFst(const WordLattice& lattice,
                                      const std::function<std::string(WordId)>& spell) {
  WEFT_RETURN_IF_ERROR(Topology::Of(lattice).status());
  FstWriter writer;
  for (const WordLattice::State& state : lattice.states) {
    writer.SetFinal(writer.AddState(), state.final_cost);
  }
  for (const LatticeArc& arc : lattice.arcs) {
    if (arc.cost == kInfiniteCost) continue;
    const std::string symbol =
        arc.label == kEpsilon ? kEpsilonSymbol : EscapeSymbol(spell(arc.label));
    writer.AddArc(arc.from, arc.to, writer.InputLabel(symbol), writer.OutputLabel(symbol),
                  arc.cost);
  }
  return writer.Finish();
}

struct FstWriter::Impl {
  fst::StdVectorFst machine;
  fst::SymbolTable inputs{"input"};
  fst::SymbolTable outputs{"output"};
};

FstWriter::FstWriter() : impl_(std::make_unique<Impl>()) {
  MakeFstErrorsHarmless();
  InputLabel(kEpsilonSymbol);
  OutputLabel(kEpsilonSymbol);
}

FstWriter::~FstWriter() = default;

int32_t FstWriter::InputLabel(const std::string& symbol) { return impl_->inputs.AddSymbol(symbol); }

int32_t FstWriter::OutputLabel(const std::string& symbol) {
  return impl_->outputs.AddSymbol(symbol);
}

int32_t FstWriter::AddState() { return impl_->machine.AddState(); }

void FstWriter::SetFinal(int32_t state, float cost) { impl_->machine.SetFinal(state, cost); }

void FstWriter::AddArc(int32_t from, int32_t to, int32_t input, int32_t output, float cost) {
  impl_->machine.AddArc(from, fst::StdArc(input, output, cost, to));
}

absl::StatusOr<std::string> FstWriter::Finish() {
  fst::StdVectorFst& machine = impl_->machine;
  if (machine.NumStates() > 0) machine.SetStart(0);
  machine.SetInputSymbols(&impl_->inputs);
  machine.SetOutputSymbols(&impl_->outputs);
  fst::ArcSort(&machine, fst::ILabelCompare<fst::StdArc>());
  std::ostringstream bytes;
  if (!machine.Write(bytes, fst::FstWriteOptions("memory"))) {
    return absl::InternalError("OpenFst could not write the transducer");
  }
  return bytes.str();
}

std::string FstWriter::InputSymbols() const { return SymbolsAsText(impl_->inputs); }

std::string FstWriter::OutputSymbols() const { return SymbolsAsText(impl_->outputs); }

}  // namespace weft
