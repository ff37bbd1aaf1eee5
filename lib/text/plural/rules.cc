#include "text/plural/rules.h"

#include <unicode/numberformatter.h>
#include <unicode/plurrule.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "text/pair_spool.h"

namespace weft {
namespace {

// Some languages have a form for whole millions.
constexpr int32_t kMillion = 1'000'000;

}  // namespace

const std::vector<int32_t>& SampleCounts() {
  static const auto* const counts = [] {
    constexpr int32_t kLargest = 120;
    auto* all = new std::vector<int32_t>{1, kPluralCount};
    for (int32_t count = 2; count <= kLargest; ++count) {
      if (count != kPluralCount) all->push_back(count);
    }
    all->insert(all->end(), {0, kMillion});
    return all;
  }();
  return *counts;
}

struct PluralRules::Impl {
  const std::string& Find(const icu::UnicodeString& keyword) const {
    std::string name;
    return *std::find(categories.begin(), categories.end() - 1, keyword.toUTF8String(name));
  }

  std::unique_ptr<const icu::PluralRules> rules;  // May be null.
  std::vector<std::string> categories = {"other"};
  // The category of each of SampleCounts().
  std::vector<const std::string*> of_samples =
      std::vector<const std::string*>(SampleCounts().size(), &categories.back());
};

PluralRules::PluralRules() {
  static const auto* const none = new std::shared_ptr<const Impl>(std::make_shared<Impl>());
  impl_ = *none;
}

PluralRules PluralRules::Of(absl::string_view tag) {
  UErrorCode error = U_ZERO_ERROR;
  // Only Portuguese has rules that differ by region.
  const icu::Locale given(absl::StrReplaceAll(tag, {{"-", "_"}}).c_str());
  const icu::Locale locale(Language::Of(tag).code.c_str(), given.getCountry());
  auto impl = std::make_shared<Impl>();
  impl->rules.reset(icu::PluralRules::forLocale(locale, error));
  PluralRules result;
  if (U_FAILURE(error) || tag.empty()) return result;
  const icu::PluralRules& rules = *impl->rules;
  for (const char* name : {"zero", "one", "two", "few", "many"}) {
    const icu::UnicodeString keyword(name);
    const bool for_millions = rules.select(kMillion) == keyword && rules.select(1000) != keyword;
    if (rules.isKeyword(keyword) != 0 && !for_millions)
      impl->categories.emplace(impl->categories.end() - 1, name);
  }
  for (size_t i = 0; i < SampleCounts().size(); ++i)
    impl->of_samples[i] = &impl->Find(rules.select(SampleCounts()[i]));
  result.impl_ = std::move(impl);
  return result;
}

const std::vector<std::string>& PluralRules::categories() const { return impl_->categories; }

const std::string& PluralRules::CategoryOf(int32_t count) const {
  return impl_->rules ? impl_->Find(impl_->rules->select(count)) : categories().back();
}

const std::string& PluralRules::CategoryOf(const Amount& amount) const {
  if (!impl_->rules) return categories().back();
  // It matters how many decimals are written: "1 file", but "1.0 files".
  UErrorCode error = U_ZERO_ERROR;
  const icu::number::FormattedNumber number =
      icu::number::NumberFormatter::withLocale(icu::Locale::getRoot())
          .precision(
              icu::number::Precision::fixedFraction(static_cast<int>(amount.fraction.size())))
          .formatDecimal(absl::StrCat("0", amount.whole, ".", amount.fraction, "0"), error);
  return impl_->Find(impl_->rules->select(number, error));
}

std::vector<int32_t> PluralRules::SamplesOf(absl::string_view category) const {
  std::vector<int32_t> samples;
  for (size_t i = 0; i < SampleCounts().size(); ++i) {
    if (*impl_->of_samples[i] == category) samples.push_back(SampleCounts()[i]);
  }
  return samples;
}

}  // namespace weft
