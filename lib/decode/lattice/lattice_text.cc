#include "decode/lattice/lattice_text.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "base/status.h"
#include "decode/lattice/openfst.h"
#include "io/line_reader.h"
#include "text/tokens.h"

namespace weft {
namespace {

constexpr char kLatticeName[] = "lattice";

// Sums of larger costs would leave a float no digits for the model's own.
constexpr double kLargestLatticeCost = 1e9;

using Fields = absl::Span<const absl::string_view>;

absl::Status ForEachLatticeLine(absl::string_view text, const SearchLimits& limits,
                                absl::FunctionRef<absl::Status(Fields, uint64_t line)> visit) {
  LineReader reader = LineReader::FromBytes(kLatticeName, std::string(text));
  std::vector<absl::string_view> fields;
  while (reader.Next()) {
    WEFT_RETURN_IF_ERROR(limits.Check(reader.line_number() - 1));
    fields.clear();
    AppendTokens(reader.line(), fields);
    if (fields.empty()) continue;
    const absl::Status status = visit(fields, reader.line_number());
    if (!status.ok()) return reader.Error(status.message());
  }
  return reader.status();
}

// The text does not say whether an arc has one label or two, and four fields may be either. The
// first line with three or five decides; failing that, whether a fourth field looks like a cost.
absl::StatusOr<size_t> CountArcLabels(absl::string_view text, const SearchLimits& limits) {
  size_t labels = 0;
  bool has_cost = false;
  WEFT_RETURN_IF_ERROR(ForEachLatticeLine(text, limits, [&](Fields fields, uint64_t /*line*/) {
    if (labels == 0 && (fields.size() == 3 || fields.size() == 5)) labels = fields.size() / 2;
    if (double cost = 0; fields.size() == 4 && fields[2] != fields[3] && !has_cost) {
      has_cost = absl::SimpleAtod(absl::StrReplaceAll(fields[3], {{",", "."}}), &cost);
    }
    return absl::OkStatus();
  }));
  if (labels != 0) return labels;
  return has_cost ? 1 : 2;
}

// The field at `index`, or 0 if the line ends before it.
absl::StatusOr<float> ParseLatticeCost(Fields fields, size_t index) {
  if (index >= fields.size()) return 0.0F;
  double cost = 0;
  if (!absl::SimpleAtod(fields[index], &cost) || std::isnan(cost)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the cost ", Quote(fields[index]), " is not a number"));
  }
  if (std::abs(cost) > kLargestLatticeCost && !absl::StartsWithIgnoreCase(fields[index], "inf")) {
    return absl::InvalidArgumentError(
        absl::StrCat("the cost ", Quote(fields[index]), " is not between -1e9 and 1e9"));
  }
  return static_cast<float>(cost);
}

class LatticeTextParser {
 public:
  LatticeTextParser(const Vocabulary& vocabulary, const WordTokenizer& tokenize, size_t labels)
      : vocabulary_(vocabulary), tokenize_(tokenize), labels_(labels) {}

  absl::Status AddLine(Fields fields, uint64_t line) {
    WEFT_ASSIGN_OR_RETURN(const int32_t from, StateNamed(fields[0]));
    if (fields.size() <= 2) {
      WEFT_ASSIGN_OR_RETURN(const float cost, ParseLatticeCost(fields, 1));
      lattice_.SetFinal(from, cost);
      return absl::OkStatus();
    }
    if (fields.size() != 2 + labels_ && fields.size() != 3 + labels_) {
      return absl::InvalidArgumentError(
          absl::StrCat("found ", fields.size(), " fields; an arc of this lattice is \"from to ",
                       labels_ == 1 ? "word" : "input output", " [cost]\""));
    }
    WEFT_ASSIGN_OR_RETURN(const int32_t to, StateNamed(fields[1]));
    WEFT_ASSIGN_OR_RETURN(const float cost, ParseLatticeCost(fields, 2 + labels_));
    if (cost != kInfiniteCost) lattice_.AddChain(from, to, Spell(fields[1 + labels_]), cost, line);
    return absl::OkStatus();
  }

  absl::StatusOr<SourceLattice> Finish() {
    if (lattice_.states.empty()) return SourceLattice::Of(Sentence());
    WEFT_ASSIGN_OR_RETURN(const WordLattice sorted, SortFromStart());
    WEFT_ASSIGN_OR_RETURN(WordLattice live, Prune(sorted, kInfiniteCost));
    if (live.states.empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat(kLatticeName, ": no path leads from the start to a final state, which is ",
                       "named on a line of its own"));
    }
    return SourceLattice{std::move(live), std::move(words_)};
  }

 private:
  absl::StatusOr<int32_t> StateNamed(absl::string_view field) {
    uint64_t number = 0;
    if (!absl::SimpleAtoi(field, &number)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "the state ", Quote(field), " is not a whole number; expected OpenFst's text form"));
    }
    const auto [entry, is_new] = states_.try_emplace(number, lattice_.states.size());
    if (is_new) lattice_.AddState();
    return entry->second;
  }

  WordId LabelOf(const std::string& token, WordId id) {
    const auto [entry, is_new] = word_labels_.try_emplace({token, id}, words_.size());
    if (is_new) {
      words_.tokens.push_back(token);
      words_.ids.push_back(id);
    }
    return entry->second;
  }

  const std::vector<WordId>& Spell(absl::string_view symbol) {
    const auto [entry, is_new] = spellings_.try_emplace(symbol);
    if (is_new && symbol == kUnknownSymbol) {
      entry->second.push_back(LabelOf(kUnknownSymbol, kUnknownWord));
    } else if (is_new && symbol != kEpsilonSymbol) {
      for (const std::string& token : tokenize_(UnescapeSymbol(symbol))) {
        entry->second.push_back(LabelOf(token, vocabulary_.Find(token)));
      }
    }
    return entry->second;
  }

  // The states that the start reaches, each after all that it leads to.
  absl::StatusOr<std::vector<int32_t>> PostOrder() const {
    enum class Mark { kNew, kOnPath, kDone };
    std::vector<std::vector<const LatticeArc*>> unexplored(lattice_.states.size());
    for (auto arc = lattice_.arcs.rbegin(); arc != lattice_.arcs.rend(); ++arc) {
      unexplored[arc->from].push_back(&*arc);
    }
    std::vector<Mark> marks(lattice_.states.size(), Mark::kNew);
    std::vector<int32_t> order;
    for (std::vector<int32_t> path = {0}; !path.empty();) {
      const int32_t state = path.back();
      marks[state] = unexplored[state].empty() ? Mark::kDone : Mark::kOnPath;
      if (marks[state] == Mark::kDone) {
        order.push_back(state);
        path.pop_back();
        continue;
      }
      const LatticeArc& arc = *unexplored[state].back();
      unexplored[state].pop_back();
      if (marks[arc.to] == Mark::kOnPath) {
        return absl::InvalidArgumentError(absl::StrCat(
            kLatticeName, ":", arc.tag, ": this arc closes a cycle; a lattice must have none"));
      }
      if (marks[arc.to] == Mark::kNew) path.push_back(arc.to);
    }
    return order;
  }

  absl::StatusOr<WordLattice> SortFromStart() const {
    WEFT_ASSIGN_OR_RETURN(const std::vector<int32_t> order, PostOrder());
    WordLattice sorted;
    std::vector<int32_t> ranks(lattice_.states.size(), -1);
    for (auto state = order.rbegin(); state != order.rend(); ++state) {
      ranks[*state] = sorted.AddState();
      sorted.SetFinal(ranks[*state], lattice_.states[*state].final_cost);
    }
    for (const LatticeArc& arc : lattice_.arcs) {
      if (ranks[arc.from] >= 0) sorted.AddArc(ranks[arc.from], ranks[arc.to], arc.label, arc.cost);
    }
    return sorted;
  }

  const Vocabulary& vocabulary_;
  const WordTokenizer& tokenize_;
  const size_t labels_;
  WordLattice lattice_;  // A tag is a line number.
  Sentence words_;
  absl::flat_hash_map<uint64_t, int32_t> states_;
  absl::flat_hash_map<std::pair<std::string, WordId>, WordId> word_labels_;
  absl::flat_hash_map<std::string, std::vector<WordId>> spellings_;
};

}  // namespace

SourceLattice SourceLattice::Of(const Sentence& sentence) {
  SourceLattice chain = {{}, sentence};
  int32_t last = chain.lattice.AddState();
  for (size_t i = 0; i < sentence.size(); ++i, ++last) {
    chain.lattice.AddArc(last, chain.lattice.AddState(), i, 0);
  }
  chain.lattice.SetFinal(last);
  return chain;
}

absl::StatusOr<SourceLattice> ParseSourceLattice(absl::string_view text,
                                                 const Vocabulary& vocabulary,
                                                 const WordTokenizer& tokenize,
                                                 const SearchLimits& limits) {
  if (absl::StartsWith(text, "\xD6\xFD\xB2\x7E")) {
    return absl::InvalidArgumentError(absl::StrCat(
        kLatticeName, ": this is a binary OpenFst file; give the text that fstprint writes"));
  }
  WEFT_ASSIGN_OR_RETURN(const size_t labels, CountArcLabels(text, limits));
  LatticeTextParser parser(vocabulary, tokenize, labels);
  WEFT_RETURN_IF_ERROR(ForEachLatticeLine(
      text, limits, [&](Fields fields, uint64_t line) { return parser.AddLine(fields, line); }));
  return parser.Finish();
}

}  // namespace weft
