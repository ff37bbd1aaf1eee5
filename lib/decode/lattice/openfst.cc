#include "decode/lattice/openfst.h"

#include <fst/arcsort.h>
#include <fst/shortest-path.h>
#include <fst/vector-fst.h>

#include <algorithm>
#include <sstream>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "decode/lattice/topology.h"

namespace weft {
namespace {

// By default OpenFst ends the process on an error.
void MakeFstErrorsHarmless() {
  [[maybe_unused]] static const bool fatal = (FLAGS_fst_error_fatal = false);
}

// State i of the result is topology.order()[i]. An arc's labels are its index in `lattice`, plus 1.
void CopyInOrder(const WordLattice& lattice, const Topology& topology, fst::StdVectorFst& out) {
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
      out.AddArc(ranks[state], fst::StdArc(index + 1, index + 1, arc.cost, ranks[arc.to]));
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

bool LooksReserved(absl::string_view word) {
  word.remove_prefix(std::min(word.find_first_not_of('\\'), word.size()));
  return word == kEpsilonSymbol || word == kUnknownSymbol;
}

}  // namespace

std::string EscapeSymbol(absl::string_view word) {
  return absl::StrCat(LooksReserved(word) ? "\\" : "", word);
}

absl::string_view UnescapeSymbol(absl::string_view symbol) {
  return LooksReserved(symbol) && symbol[0] == '\\' ? symbol.substr(1) : symbol;
}

absl::StatusOr<LatticePath> ShortestPath(const WordLattice& lattice) {
  using Queue = fst::StateOrderQueue<int>;
  using Filter = fst::AnyArcFilter<fst::StdArc>;
  WEFT_ASSIGN_OR_RETURN(const Topology topology, Topology::Of(lattice));
  if (lattice.states.empty()) return absl::NotFoundError("the lattice has no path");
  fst::StdVectorFst machine;
  CopyInOrder(lattice, topology, machine);

  Queue queue;
  std::vector<fst::TropicalWeight> distances;
  fst::StdVectorFst best;
  fst::ShortestPath(machine, &best, &distances,
                    fst::ShortestPathOptions<fst::StdArc, Queue, Filter>(&queue, Filter()));
  if (best.Start() == fst::kNoStateId) {
    // To OpenFst, a path whose cost is too large for a float is no path.
    return topology.CostsToEnd(lattice)[0] == kInfiniteCost
               ? absl::NotFoundError("the lattice has no path")
               : absl::InvalidArgumentError("the lattice's costs overflow; is a weight too large?");
  }

  LatticePath path;
  int state = best.Start();
  while (best.NumArcs(state) > 0) {
    const fst::StdArc arc = fst::ArcIterator<fst::StdVectorFst>(best, state).Value();
    path.arcs.push_back(lattice.arcs[arc.ilabel - 1]);
    path.cost += arc.weight.Value();
    state = arc.nextstate;
  }
  path.cost += best.Final(state).Value();
  return path;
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
