#include "tune/feature_space.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace weft {
namespace {

absl::Status CountChanged(const NamedValues& feature, size_t before) {
  return absl::InvalidArgumentError(absl::StrCat("the number of values of feature ",
                                                 Quote(feature.name), " changes from ", before,
                                                 " to ", feature.values.size()));
}

}  // namespace

absl::Status FeatureSpace::Add(absl::Span<const NamedValues> features) {
  for (const NamedValues& feature : features) {
    const auto [position, added] = positions_.try_emplace(feature.name, features_.size());
    if (added) {
      features_.push_back({feature.name, size_, static_cast<uint32_t>(feature.values.size())});
      size_ += features_.back().size;
    }
    const size_t size = features_[position->second].size;
    if (size != feature.values.size()) return CountChanged(feature, size);
  }
  return absl::OkStatus();
}

absl::StatusOr<SparseVector> FeatureSpace::Flatten(absl::Span<const NamedValues> features) const {
  SparseVector flat;
  flat.reserve(2 * features.size());
  for (const NamedValues& feature : features) {
    const auto position = positions_.find(feature.name);
    if (position == positions_.end()) {
      return absl::InvalidArgumentError(
          absl::StrCat("feature ", Quote(feature.name), " has no weight"));
    }
    const Feature& known = features_[position->second];
    if (known.size != feature.values.size()) return CountChanged(feature, known.size);
    for (uint32_t i = 0; i < known.size; ++i) {
      const double value = feature.values[i];
      if (std::isnan(value) || std::abs(value) > kLargestFeatureValue) {
        return absl::InvalidArgumentError(absl::StrCat(
            "feature ", Quote(feature.name), " has the value ", value, ", which cannot be tuned"));
      }
      if (value != 0) flat.push_back({known.begin + i, value});
    }
  }
  return flat;
}

absl::StatusOr<std::vector<double>> FeatureSpace::Flatten(const Weights& weights) const {
  std::vector<double> flat(size_);
  for (const Feature& feature : features_) {
    const std::vector<double>* values = weights.Find(feature.name);
    if (values == nullptr) continue;
    const NamedValues shape = {feature.name, std::vector<double>(feature.size)};
    WEFT_RETURN_IF_ERROR(weights.Total({shape}).status());
    std::copy(values->begin(), values->end(), flat.begin() + feature.begin);
  }
  return flat;
}

Weights FeatureSpace::Name(absl::Span<const double> weights) const {
  Weights named;
  for (const Feature& feature : features_) {
    const absl::Span<const double> values = weights.subspan(feature.begin, feature.size);
    named.Set(feature.name, {values.begin(), values.end()});
  }
  return named;
}

}  // namespace weft
