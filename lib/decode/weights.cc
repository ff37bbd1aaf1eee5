#include "decode/weights.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"

namespace weft {
namespace {

absl::Status CountMismatch(absl::string_view name, size_t values, size_t weights) {
  return absl::InvalidArgumentError(absl::StrCat("feature ", Quote(name), " has ", values,
                                                 values == 1 ? " value and " : " values and ",
                                                 weights, weights == 1 ? " weight" : " weights"));
}

}  // namespace

Weights::Weights(std::vector<NamedValues> entries) {
  for (NamedValues& entry : entries) Set(entry.name, std::move(entry.values));
}

absl::Status Weights::CheckFinite(absl::Span<const NamedValues> entries) {
  for (const NamedValues& entry : entries) {
    if (!std::all_of(entry.values.begin(), entry.values.end(),
                     [](double value) { return std::isfinite(value); })) {
      return absl::InvalidArgumentError(
          absl::StrCat("a weight of ", Quote(entry.name), " is not a finite number"));
    }
  }
  return absl::OkStatus();
}

const std::vector<double>* Weights::Find(absl::string_view name) const {
  const auto found = positions_.find(name);
  return found == positions_.end() ? nullptr : &entries_[found->second].values;
}

double Weights::Get(absl::string_view name, size_t index) const {
  const std::vector<double>* values = Find(name);
  return values != nullptr && index < values->size() ? (*values)[index] : 0;
}

void Weights::Set(absl::string_view name, std::vector<double> values) {
  const auto [position, added] = positions_.try_emplace(name, entries_.size());
  if (added) entries_.push_back({std::string(name), {}});
  entries_[position->second].values = std::move(values);
}

absl::StatusOr<Weights> Weights::With(absl::Span<const NamedValues> changes) const {
  WEFT_RETURN_IF_ERROR(CheckFinite(changes));
  Weights changed = *this;
  for (const NamedValues& change : changes) {
    const std::vector<double>* old = Find(change.name);
    if (old == nullptr) {
      const auto name = [](std::string* out, const NamedValues& entry) { *out += entry.name; };
      return absl::InvalidArgumentError(
          absl::StrCat("no feature is called ", Quote(change.name),
                       "; there are: ", absl::StrJoin(entries_, ", ", name)));
    }
    if (old->size() != change.values.size()) {
      return CountMismatch(change.name, old->size(), change.values.size());
    }
    changed.Set(change.name, change.values);
  }
  return changed;
}

absl::StatusOr<double> Weights::Total(absl::Span<const NamedValues> features) const {
  double total = 0;
  for (const NamedValues& feature : features) {
    const std::vector<double>* weights = Find(feature.name);
    if (weights == nullptr) continue;
    if (weights->size() != feature.values.size()) {
      return CountMismatch(feature.name, feature.values.size(), weights->size());
    }
    total = std::inner_product(weights->begin(), weights->end(), feature.values.begin(), total);
  }
  return total;
}

}  // namespace weft
