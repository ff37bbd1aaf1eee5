#include "text/stored_terms.h"

#include <algorithm>
#include <string>

namespace weft {

// Both sides of every term, end to end, and then the numbers of the verbatim ones, if any.
void SaveTerms(absl::Span<const Term> terms, const PartWriter& part) {
  std::string text;
  std::vector<uint64_t> offsets = {0};
  std::vector<uint64_t> verbatim;
  for (const Term& term : terms) {
    if (term.verbatim) verbatim.push_back(offsets.size() / 2);
    offsets.push_back((text += term.source).size());
    offsets.push_back((text += term.target).size());
  }
  part.Put("text", text);
  part.Put("offsets", offsets);
  if (!verbatim.empty()) part.Put("verbatim", verbatim);
}

absl::StatusOr<std::vector<Term>> LoadTerms(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(const std::string text, part.GetString("text"));
  WEFT_ASSIGN_OR_RETURN(const Array<uint64_t> offsets, part.Get<uint64_t>("offsets"));
  if (offsets.size() % 2 == 0 || offsets.back() != text.size() ||
      !std::is_sorted(offsets.begin(), offsets.end())) {
    return part.Damaged("offsets");
  }
  const auto side = [&](size_t i) { return text.substr(offsets[i], offsets[i + 1] - offsets[i]); };
  std::vector<Term> terms;
  for (size_t i = 0; i + 1 < offsets.size(); i += 2) terms.push_back({side(i), side(i + 1)});
  if (!part.Has("verbatim")) return terms;
  WEFT_ASSIGN_OR_RETURN(const Array<uint64_t> verbatim, part.Get<uint64_t>("verbatim"));
  for (const uint64_t number : verbatim) {
    if (number >= terms.size()) return part.Damaged("verbatim");
    terms[number].verbatim = true;
  }
  return terms;
}

}  // namespace weft
