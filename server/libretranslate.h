#ifndef WEFT_SERVER_LIBRETRANSLATE_H_
#define WEFT_SERVER_LIBRETRANSLATE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/core/limits.h"
#include "server/core/registry.h"

namespace weft {

namespace v1 {
class TranslateRequest;
class TranslateResponse;
}  // namespace v1

// The body of GET /languages.
std::string LibreLanguages(const Registry& registry);

// One POST /translate of LibreTranslate's protocol, which becomes a Translate call.
class LibreCall {
 public:
  explicit LibreCall(const Limits& limits) : max_batch_(limits.batch) {}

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

  const Limit max_batch_;
  std::vector<std::string> texts_;
  bool is_list_ = false;
  std::string source_;
  std::string target_;
  std::string format_;
  std::string alternatives_;
  std::string api_key_;
  int alternative_count_ = 0;
  std::string detected_;         // For the source "auto": the language, as a JSON object.
  std::vector<bool> rewritten_;  // Whether Weblate's placeholders were rewritten, for each text.
  bool is_weblate_check_ = false;
};

}  // namespace weft

#endif  // WEFT_SERVER_LIBRETRANSLATE_H_
