#ifndef WEFT_SERVER_LIBRETRANSLATE_H_
#define WEFT_SERVER_LIBRETRANSLATE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/core/limits.h"
#include "server/core/registry.h"
#include "server/libretranslate_markers.h"

namespace weft {

namespace v1 {
class TranslateRequest;
class TranslateResponse;
}  // namespace v1

inline constexpr char kLibreTranslatePath[] = "/translate";
inline constexpr char kLibreDetectPath[] = "/detect";
inline constexpr char kLibreLanguagesPath[] = "/languages";

// The body of GET /languages.
std::string LibreLanguages(const Registry& registry);

// One POST /translate or /detect of LibreTranslate's protocol. Either becomes a Translate call, the
// second one without texts.
class LibreCall {
 public:
  enum class Kind { kTranslate, kDetect };

  explicit LibreCall(const Limits& limits, Kind kind = Kind::kTranslate)
      : max_batch_(limits.batch), kind_(kind) {}

  // Reads the fields in a URL's query, and then those in a body: JSON, a form or a multipart form.
  // Fields that Weft has no use for are ignored, as LibreTranslate ignores them.
  absl::Status Read(absl::string_view query, absl::string_view content_type,
                    absl::string_view body);

  const std::string& api_key() const { return api_key_; }

  // Chooses the model, and moves the texts into `request`. Call it once.
  absl::Status MakeRequest(const Registry& registry, v1::TranslateRequest& request);

  // The protocol has no error for one text, so any such error fails the call.
  absl::StatusOr<std::string> MakeBody(const v1::TranslateResponse& response) const;

 private:
  class JsonFields;

  absl::Status AddField(absl::string_view name, absl::string_view value);
  absl::StatusOr<ModelHandle> ChooseModel(const Registry& registry);
  absl::Status Detect(const Registry& registry, v1::TranslateRequest& request);

  const Limit max_batch_;
  const Kind kind_;
  std::vector<std::string> texts_;
  bool is_list_ = false;
  std::string source_;
  std::string target_;
  std::string format_;
  std::string alternatives_;
  std::string api_key_;
  int alternative_count_ = 0;
  std::string detected_;                // The language, as a JSON object, if it was asked for.
  std::vector<ClientMarkers> markers_;  // Of each text.
  bool is_weblate_check_ = false;
};

}  // namespace weft

#endif  // WEFT_SERVER_LIBRETRANSLATE_H_
