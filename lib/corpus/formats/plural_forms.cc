#include "corpus/formats/plural_forms.h"

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/status.h"

namespace weft {
namespace {

class PluralEvaluator {
 public:
  PluralEvaluator(absl::string_view expression, uint64_t n) : rest_(expression), n_(n) {}

  std::optional<uint64_t> Run() {
    const Value value = Conditional(0);
    return !malformed_ && absl::StripAsciiWhitespace(rest_).empty() ? value : std::nullopt;
  }

 private:
  // Nothing after a division by zero, which matters only in a branch that is taken.
  using Value = std::optional<uint64_t>;

  struct Operator {
    absl::string_view sign;
    int precedence;
  };
  static constexpr Operator kOperators[] = {{"||", 1}, {"&&", 2}, {"==", 3}, {"!=", 3}, {"<=", 4},
                                            {">=", 4}, {"<", 4},  {">", 4},  {"+", 5},  {"-", 5},
                                            {"*", 6},  {"/", 6},  {"%", 6}};

  static Value Apply(absl::string_view sign, Value left, Value right) {
    if (left && sign == (*left != 0 ? "||" : "&&")) return *left != 0;
    if (!left || !right) return std::nullopt;
    const uint64_t a = *left;
    const uint64_t b = *right;
    if (sign == "||" || sign == "&&") return b != 0;
    if (sign == "==" || sign == "!=") return (a == b) == (sign == "==");
    if (sign == "<" || sign == ">=") return (a < b) == (sign == "<");
    if (sign == ">" || sign == "<=") return (a > b) == (sign == ">");
    if (sign == "+" || sign == "-") return sign == "+" ? a + b : a - b;
    if (sign == "*") return a * b;
    if (b == 0) return std::nullopt;
    return sign == "/" ? a / b : a % b;
  }

  bool Take(absl::string_view sign) {
    rest_ = absl::StripLeadingAsciiWhitespace(rest_);
    return !malformed_ && absl::ConsumePrefix(&rest_, sign);
  }

  Value Conditional(int depth) {
    const Value condition = Binary(1, depth);
    if (!Take("?")) return condition;
    const Value yes = Conditional(depth + 1);
    malformed_ |= !Take(":");
    const Value no = Conditional(depth + 1);
    return !condition ? std::nullopt : *condition != 0 ? yes : no;
  }

  Value Binary(int loosest, int depth) {
    Value value = Operand(depth);
    for (;;) {
      const Operator* next = std::find_if(
          std::begin(kOperators), std::end(kOperators),
          [&](const Operator& each) { return each.precedence >= loosest && Take(each.sign); });
      if (next == std::end(kOperators)) return value;
      value = Apply(next->sign, value, Binary(next->precedence + 1, depth));
    }
  }

  Value Operand(int depth) {
    constexpr int kDeepest = 100;
    malformed_ |= depth > kDeepest;
    if (Take("n")) return n_;
    if (Take("!")) return Apply("==", Operand(depth + 1), 0);
    if (Take("(")) {
      const Value value = Conditional(depth + 1);
      malformed_ |= !Take(")");
      return value;
    }
    const absl::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    uint64_t value = 0;
    malformed_ |= !absl::SimpleAtoi(digits, &value);
    rest_.remove_prefix(digits.size());
    return value;
  }

  absl::string_view rest_;
  const uint64_t n_;
  bool malformed_ = false;
};

}  // namespace

std::optional<uint64_t> EvaluatePluralForm(absl::string_view expression, uint64_t n) {
  return PluralEvaluator(expression, n).Run();
}

void PluralForms::SetLanguage(absl::string_view tag) {
  const PluralRules rules = PluralRules::Of(tag);
  std::vector<std::string> whole;
  for (const std::string& category : rules.categories()) {
    if (!rules.SamplesOf(category).empty()) whole.push_back(category);
  }
  category_count_ = whole.size();
  categories_.clear();
  for (const int32_t count : SampleCounts())
    categories_.push_back(std::find(whole.begin(), whole.end(), rules.CategoryOf(count)) -
                          whole.begin());
}

bool PluralForms::SetFormula(absl::string_view expression, uint64_t limit) {
  formula_.clear();
  for (const int32_t count : SampleCounts()) {
    const std::optional<uint64_t> form = EvaluatePluralForm(expression, count);
    if (!form && formula_.size() < 2) {
      formula_.clear();
      return false;
    }
    formula_.push_back(!form ? formula_[1] : *form < limit ? *form : 0);
  }
  return true;
}

void PluralForms::ReadHeader(absl::string_view header, const PairSink& sink) {
  header = absl::ClippedSubstr(header, header.find("Plural-Forms:"));
  const auto field = [&](absl::string_view name) {
    const absl::string_view rest = absl::ClippedSubstr(header, header.find(name));
    return absl::ClippedSubstr(rest.substr(0, rest.find_first_of(";\n")), name.size());
  };
  const absl::string_view expression = field("plural=");
  if (expression.empty() || expression == "EXPRESSION") return;  // As a template has it.
  uint64_t limit = 0;
  if (SetFormula(expression, absl::SimpleAtoi(field("nplurals="), &limit) ? limit : UINT64_MAX))
    return;
  LogWarning(absl::StrCat(sink.file(), ": cannot evaluate the plural form ", Quote(expression),
                          "; the forms are taken to be in their usual order"));
}

std::vector<PluralForms::Sample> PluralForms::Samples(size_t forms, const PairSink& sink) const {
  std::vector<Sample> samples;
  std::set<std::tuple<uint64_t, size_t, bool>> seen;
  for (size_t i = 0; i < (sink.request.plural_forms ? categories_.size() : 2); ++i) {
    const int32_t count = SampleCounts()[i];
    const uint64_t form = !formula_.empty() ? formula_[i]
                          : forms == category_count_
                              ? categories_[i]
                              : std::min<size_t>(count == 1 ? 0 : 1, forms - 1);
    if (seen.emplace(form, categories_[i], count == 1).second) samples.push_back({count, form});
  }
  return samples;
}

}  // namespace weft
