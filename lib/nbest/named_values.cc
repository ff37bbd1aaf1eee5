#include "nbest/named_values.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/byte_flags.h"
#include "base/status.h"
#include "nbest/named_values_visitor.h"

namespace weft {
namespace {

// The feature that the values after a label go to.
NamedValues& FeatureForLabel(absl::string_view name, LabelStyle style,
                             std::vector<NamedValues>& features) {
  // Sparse features can number thousands a line, and are not searched.
  if (style != LabelStyle::kAttached && !absl::StrContains(name, '_')) {
    for (NamedValues& feature : features) {
      if (feature.name == name) return feature;
    }
  }
  return features.emplace_back(NamedValues{std::string(name), {}});
}

// The decimal digits of a number below 10^8, one in each byte, with the first in the lowest. Each
// step divides every part at once, by a multiplication.
uint64_t EightDigits(uint32_t number) {
  const uint64_t fours = number / 10000 | uint64_t{number % 10000} << 32;
  const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007F0000007FULL;
  const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const uint64_t tens = (twos * 103 >> 10) & 0x000F000F000F000FULL;
  return tens | (twos - 10 * tens) << 8;
}

// As "%.7g" but several times as fast, which counts in a long list. Null, with nothing written,
// for a value that needs an exponent or is too near a tie to round safely.
char* WriteSevenDigits(double value, char* at) {
  double size = std::abs(value);
  if (!(size >= 1e-3 && size < 1e6)) return nullptr;
  static constexpr double kScales[] = {1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
  int decimals = 1;
#pragma GCC unroll 8
  for (int i = 0; i < 8; ++i) decimals += size * kScales[i] < 1e6 ? 1 : 0;
  size *= kScales[decimals - 1];
  auto rest = static_cast<uint32_t>(size);
  if (std::abs(size - rest - 0.5) < 1e-6) return nullptr;
  rest += size - rest > 0.5 ? 1 : 0;

  // The first digit is a zero, unless rounding has carried into it.
  const uint64_t digits = EightDigits(rest);
  const auto write = [&](int first, int count) {
    const uint64_t characters = (digits + EachByte('0')) >> (8 * first);
    std::memcpy(at, &characters, sizeof characters);
    at += count;
  };
  const int first = __builtin_ctzll(digits) / 8;
  const int point = 8 - decimals;
  const int end = 8 - __builtin_clzll(digits) / 8;
  *at = '-';
  at += value < 0 ? 1 : 0;
  if (point <= first) {
    std::copy_n("0.000", 5, at);
    at += 2 + first - point;
    write(first, end - first);
    return at;
  }
  write(first, point - first);
  if (end <= point) return at;
  *at++ = '.';
  write(point, end - point);
  return at;
}

// With the bytes after it that writing it may touch.
constexpr size_t kMostValueBytes = 24;

char* WriteFeatureValue(double value, char* at) {
  if (char* const end = WriteSevenDigits(value, at)) return end;
  // Adding zero turns -0 into 0.
  return std::to_chars(at, at + kMostValueBytes, value + 0.0, std::chars_format::general, 7).ptr;
}

size_t MostBytesOf(absl::string_view name, absl::Span<const double> values) {
  return name.size() + 1 + values.size() * (1 + kMostValueBytes);
}

char* WriteNamedValues(absl::string_view name, absl::Span<const double> values, LabelStyle style,
                       char* at) {
  at = std::copy(name.begin(), name.end(), at);
  *at++ = style == LabelStyle::kOldMoses ? ':' : '=';
  for (size_t i = 0; i < values.size(); ++i) {
    if (i > 0 || style != LabelStyle::kAttached) *at++ = ' ';
    at = WriteFeatureValue(values[i], at);
  }
  return at;
}

// `write` is given room for `most` bytes at the end of `text`, and returns the end of what it used.
template <typename Write>
void AppendInPlace(size_t most, std::string& text, Write write) {
  text.resize(text.size() + most);
  text.resize(write(text.data() + text.size() - most) - text.data());
}

}  // namespace

absl::StatusOr<ParsedValues> ParseNamedValues(absl::string_view text) {
  ParsedValues parsed;
  parsed.features.reserve(std::count(text.begin(), text.end(), '='));
  NamedValues* current = nullptr;
  const auto on_label = [&](absl::string_view name, LabelStyle style) {
    if (current == nullptr) parsed.style = style;
    current = &FeatureForLabel(name, style, parsed.features);
  };
  WEFT_RETURN_IF_ERROR(
      VisitNamedValues(text, on_label, [&](double value) { current->values.push_back(value); }));
  return parsed;
}

void AppendNamedValues(absl::string_view name, absl::Span<const double> values, LabelStyle style,
                       std::string& text) {
  AppendInPlace(MostBytesOf(name, values), text,
                [&](char* at) { return WriteNamedValues(name, values, style, at); });
}

void AppendNamedValues(absl::Span<const NamedValues> features, LabelStyle style,
                       std::string& text) {
  size_t most = 0;
  for (const NamedValues& feature : features) most += 1 + MostBytesOf(feature.name, feature.values);
  AppendInPlace(most, text, [&](char* at) {
    for (const NamedValues& feature : features) {
      if (&feature != features.data()) *at++ = ' ';
      at = WriteNamedValues(feature.name, feature.values, style, at);
    }
    return at;
  });
}

void AppendFeatureValue(double value, std::string& text) {
  AppendInPlace(kMostValueBytes, text, [&](char* at) { return WriteFeatureValue(value, at); });
}

const NamedValues* FindNamedValues(absl::Span<const NamedValues> features, absl::string_view name) {
  const auto* const found =
      std::find_if(features.begin(), features.end(),
                   [&](const NamedValues& feature) { return feature.name == name; });
  return found == features.end() ? nullptr : found;
}

}  // namespace weft
