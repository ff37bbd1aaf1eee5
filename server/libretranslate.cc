#include "server/libretranslate.h"

#include <algorithm>
#include <climits>
#include <map>
#include <set>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/work_scope.h"
#include "cli/json.h"
#include "model/model.h"
#include "model/source_text.h"
#include "server/http_form.h"
#include "server/json_events.h"
#include "server/language_codes.h"
#include "server/upstream_outcome.h"
#include "weft/v1/weft.pb.h"

namespace weft {
namespace {

// Weblate saves its settings only if the service translates this word from English to German.
constexpr char kWeblateCheck[] = "test";

// `share` is that of the words that the model knows on that side.
std::string DetectionJson(const ServedModel& served, Side side, double share) {
  const TextSettings& text = served.model->info().text;
  const LanguageCode code(side == Side::kSource ? text.source_language : text.target_language);
  return absl::StrFormat(R"({"confidence":%.0f,"language":%s})", 100 * share,
                         JsonString(code.tag()));
}

std::vector<ModelHandle> TranslationModels(const Registry& registry) {
  std::vector<ModelHandle> models = registry.All();
  const auto cannot = [](const ModelHandle& served) {
    return served->model->info().engines.empty();
  };
  models.erase(std::remove_if(models.begin(), models.end(), cannot), models.end());
  return models;
}

template <typename Range>
std::string JsonList(const Range& values) {
  return absl::StrCat("[", absl::StrJoin(values, ","), "]");
}

}  // namespace

std::string LibreLanguages(const Registry& registry) {
  std::map<std::string, std::set<std::string>> targets;
  for (const ModelHandle& served : TranslationModels(registry)) {
    const TextSettings& text = served->model->info().text;
    const std::vector<std::string> sources = LanguageCode(text.source_language).Spellings();
    for (const std::string& target : LanguageCode(text.target_language).Spellings()) {
      for (const std::string& source : sources) targets[source].insert(JsonString(target));
      targets.try_emplace(target);  // Weblate looks for both in the list.
    }
  }
  std::vector<std::string> languages;
  languages.reserve(targets.size());
  for (const auto& [code, its_targets] : targets) {
    languages.push_back(absl::StrFormat(R"({"code":%s,"name":%s,"targets":%s})", JsonString(code),
                                        JsonString(LanguageCode(code).EnglishName()),
                                        JsonList(its_targets)));
  }
  return JsonList(languages);
}

class LibreCall::JsonFields final : public JsonEvents {
 public:
  explicit JsonFields(LibreCall* call) : call_(*call) {}

 private:
  absl::Status OnValue(JsonKind kind, absl::string_view text) override {
    const int depth = depth_;
    if (kind == JsonKind::kList || kind == JsonKind::kObject) ++depth_;
    if (depth_ > 32) return absl::InvalidArgumentError("it is nested too deeply");
    if (depth == 0) {
      return kind == JsonKind::kObject ? absl::OkStatus()
                                       : absl::InvalidArgumentError("it is not an object");
    }
    if (key_ == "q" && kind != JsonKind::kString) {
      if (depth > 1 || kind != JsonKind::kList) {
        return absl::InvalidArgumentError("q must be a string or a list of strings");
      }
      call_.is_list_ = true;
      return absl::OkStatus();
    }
    return depth == 1 || key_ == "q" ? call_.AddField(key_, text) : absl::OkStatus();
  }

  absl::Status OnKey(absl::string_view key) override {
    if (depth_ > 1) return absl::OkStatus();
    key_ = std::string(key);
    if (key != "q" || !std::exchange(has_texts_, true)) return absl::OkStatus();
    return absl::InvalidArgumentError("q is given twice");
  }

  void OnEnd() override { --depth_; }

  LibreCall& call_;
  int depth_ = 0;
  std::string key_;  // Of the outer object.
  bool has_texts_ = false;
};

absl::Status LibreCall::AddField(absl::string_view name, absl::string_view value) {
  if (name == "q") {
    WEFT_RETURN_IF_ERROR(max_batch_.Check("the number of texts so far", texts_.size() + 1));
    if (!IsValidUtf8(value)) return absl::InvalidArgumentError("q is not valid UTF-8");
    is_list_ |= !texts_.empty();
    texts_.emplace_back(value);
  }
  for (const auto& [known, field] :
       {std::pair("source", &source_), std::pair("target", &target_), std::pair("format", &format_),
        std::pair("api_key", &api_key_), std::pair("alternatives", &alternatives_)}) {
    if (name == known) *field = std::string(value);
  }
  return absl::OkStatus();
}

absl::Status LibreCall::Read(absl::string_view query, absl::string_view content_type,
                             absl::string_view body) {
  const auto add = [this](auto name, auto value) { return AddField(name, value); };
  WEFT_RETURN_IF_ERROR(ReadUrlencodedForm(query, add));
  if (body.empty()) return absl::OkStatus();
  if (IsMultipartForm(content_type)) return ReadMultipartForm(content_type, body, add);
  // The type alone does not tell, because `curl -d` labels JSON as a form.
  const bool json = absl::StartsWith(absl::StripLeadingAsciiWhitespace(body), "{") ||
                    absl::StrContains(content_type, "json");
  return json ? Annotate(JsonFields(this).Read(body), "the request's JSON")
              : ReadUrlencodedForm(body, add);
}

absl::StatusOr<ModelHandle> LibreCall::ChooseModel(const Registry& registry) {
  const bool detect = source_ == "auto";
  const LanguageCode asked_source(source_);
  const LanguageCode asked_target(target_);
  ModelHandle best;
  std::tuple<double, int, bool> best_rank;
  std::set<std::string> pairs;
  for (const ModelHandle& served : TranslationModels(registry)) {
    const TextSettings& text = served->model->info().text;
    const LanguageCode source(text.source_language);
    const LanguageCode target(text.target_language);
    pairs.insert(source.tag() + " to " + target.tag());
    const int fit = (detect ? 1 : source.Serves(asked_source)) * target.Serves(asked_target);
    if (fit == 0) continue;
    const std::tuple rank(detect ? KnownShare(*served->model, Side::kSource, texts_) : 0.0, fit,
                          !text.tokenized);
    if (best != nullptr && rank <= best_rank) continue;
    best = served;
    best_rank = rank;
  }
  if (best == nullptr) {
    return absl::InvalidArgumentError(absl::StrCat(
        "no model translates ", Quote(source_), " to ", Quote(target_), "; this server has ",
        pairs.empty() ? "only LMs" : absl::StrJoin(pairs, ", ")));
  }
  if (detect) {
    detected_ = DetectionJson(*best, Side::kSource, std::get<0>(best_rank));
  }
  return best;
}

absl::Status LibreCall::Detect(const Registry& registry, v1::TranslateRequest& request) {
  const std::vector<ModelHandle> models = TranslationModels(registry);
  if (models.empty()) return absl::FailedPreconditionError("this server has only LMs");
  double best = -1;
  // Of equals, a language that can be translated from wins.
  for (const Side side : {Side::kSource, Side::kTarget}) {
    for (const ModelHandle& served : models) {
      const double share = KnownShare(*served->model, side, texts_);
      if (share <= best) continue;
      best = share;
      detected_ = DetectionJson(*served, side, share);
      request.set_model(served->name);
    }
  }
  return absl::OkStatus();
}

absl::Status LibreCall::MakeRequest(const Registry& registry, v1::TranslateRequest& request) {
  const bool has_texts = is_list_ || !texts_.empty();
  if (has_texts && kind_ == Kind::kDetect) return Detect(registry, request);
  const char* missing = !has_texts        ? "q"
                        : source_.empty() ? "source"
                        : target_.empty() ? "target"
                                          : nullptr;
  if (missing != nullptr) {
    return absl::InvalidArgumentError(absl::StrCat("the parameter ", missing, " is missing"));
  }
  WEFT_RETURN_IF_ERROR(TextSyntax::Parse(format_).status());
  if (!alternatives_.empty() && (!absl::SimpleAtoi(alternatives_, &alternative_count_) ||
                                 alternative_count_ < 0 || alternative_count_ == INT_MAX)) {
    return absl::InvalidArgumentError(
        absl::StrCat("alternatives is a count, not ", Quote(alternatives_)));
  }
  const absl::StatusOr<ModelHandle> model = ChooseModel(registry);
  const std::vector<ModelHandle> others = TranslationModels(registry);
  is_weblate_check_ = !model.ok() && !others.empty() && source_ == "en" && target_ == "de" &&
                      texts_ == std::vector<std::string>{kWeblateCheck};
  if (is_weblate_check_) {
    request.set_model(others[0]->name);
    return absl::OkStatus();
  }
  WEFT_RETURN_IF_ERROR(model.status());
  request.set_model((*model)->name);
  request.set_nbest(alternative_count_ + 1);
  request.set_text_only(true);
  request.set_no_confidence(true);
  request.set_format(format_);
  for (std::string& text : texts_) {
    markers_.emplace_back(text);
    request.add_texts(std::move(text));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> LibreCall::MakeBody(const v1::TranslateResponse& response) const {
  if (kind_ == Kind::kDetect) return absl::StrCat("[", detected_, "]");
  std::vector<std::string> best;
  std::vector<std::string> alternatives;
  std::vector<std::string> outcomes;
  for (const v1::TranslateResult& result : response.results()) {
    if (result.has_error()) {
      const absl::Status error(static_cast<absl::StatusCode>(result.error().code()),
                               result.error().message());
      return is_list_ ? Annotate(error, absl::StrCat("q[", best.size(), "]")) : error;
    }
    InterruptIfStopped();
    std::vector<std::string> texts;
    texts.reserve(result.translations_size());
    for (const v1::Translation& translation : result.translations()) {
      texts.push_back(JsonString(markers_[best.size()].Restore(translation.text())));
    }
    if (result.upstream() != v1::UPSTREAM_OUTCOME_UNSPECIFIED) {
      outcomes.push_back(JsonString(OutcomeName(result.upstream())));
    }
    best.push_back(texts[0]);
    alternatives.push_back(JsonList(absl::MakeSpan(texts).subspan(1)));
  }
  if (is_weblate_check_) {
    best = {JsonString(kWeblateCheck)};
    alternatives = {"[]"};
  }
  const auto shaped = [&](const std::vector<std::string>& values) {
    return is_list_ ? JsonList(values) : values[0];
  };
  std::string body = R"({"translatedText":)" + shaped(best);
  if (alternative_count_ > 0) body += R"(,"alternatives":)" + shaped(alternatives);
  if (!outcomes.empty()) body += R"(,"upstream":)" + shaped(outcomes);
  if (!detected_.empty()) {
    body += R"(,"detectedLanguage":)" + shaped(std::vector(best.size(), detected_));
  }
  return body + "}";
}

}  // namespace weft
