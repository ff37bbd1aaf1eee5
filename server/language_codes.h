#ifndef WEFT_SERVER_LANGUAGE_CODES_H_
#define WEFT_SERVER_LANGUAGE_CODES_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// A language code as a client or a model spells it, such as "pt_br", "eng", "iw" or "sr@latin".
class LanguageCode {
 public:
  explicit LanguageCode(absl::string_view code);

  // In BCP 47's spelling, as in "pt-BR". A code that ICU cannot read stays as it is.
  const std::string& tag() const { return tag_; }

  std::string EnglishName() const;

  // How well a model of this code serves `asked`: 0 if their languages or scripts differ, and more
  // the closer their regions are. A code without a script has its likeliest.
  int Serves(const LanguageCode& asked) const;

  // The codes under which clients look for it, such as "zh", "zh-CN" and "zh-Hans". It serves each.
  std::vector<std::string> Spellings() const;

 private:
  std::string tag_;
  std::string language_;
  std::string script_;
  std::string region_;
  bool names_region_ = false;
};

}  // namespace weft

#endif  // WEFT_SERVER_LANGUAGE_CODES_H_
