// Qt Linguist's .ts files.

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/xml/handlers.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {
namespace {

class QtHandler final : public XmlHandler {
 public:
  explicit QtHandler(const XmlJob& job) : job_(job) {}

  void Open(const XmlElement& element) override {
    if (element.name == "TS") {
      // As in gettext, sources are English unless the file says otherwise.
      const absl::string_view source = element.Attribute("sourcelanguage");
      const absl::string_view target = element.Attribute("language");
      target_language_ = std::string(target.empty() ? Units::kUnnamedTarget : target);
      const bool reversed = !target.empty() && LanguageFit(job_.sink.target_language, target) == 0;
      source_language_ = std::string(!source.empty() ? source
                                     : reversed      ? "en"
                                                     : Units::kUnnamedSource);
    } else if (element.name == "message") {
      message_ = {job_.parser.line(), "", "", {}};
      field_ = nullptr;
    } else if (element.name == "source") {
      field_ = &message_.source;
    } else if (element.name == "translation") {
      message_.type = std::string(element.Attribute("type"));
      message_.forms.assign(1, "");
      field_ = &message_.forms.back();
    } else if (element.name == "numerusform" && !message_.forms.empty()) {
      if (message_.forms.size() == kMostUnitTexts)
        return job_.parser.Fail("a message has too many forms");
      field_ = &message_.forms.emplace_back();
    } else if (element.name == "lengthvariant" && field_ != nullptr) {
      field_->clear();
    } else if (element.name == "byte") {
      Text(" ");  // A control character.
    }
  }

  void Text(absl::string_view text) override {
    if (field_ == nullptr) return;
    absl::StrAppend(field_, text);
    job_.parser.CheckSegmentSize(field_->size());
  }

  // Of several lengths, the first is the longest and is taken.
  void Close(absl::string_view name) override {
    if (name != "byte") field_ = nullptr;
    if (name != "message") return;
    const std::string target = message_.forms.empty() ? "" : message_.forms[OrdinaryForm()];
    job_.units.Add({{source_language_, message_.source}, {target_language_, target}}, message_.line,
                   StandingOf(message_.type));
  }

 private:
  struct Message {
    uint64_t line = 0;
    std::string source;
    std::string type;
    std::vector<std::string> forms;  // The translation's own text, and then its plural forms.
  };

  // A source such as "%n file(s)" gets an ordinary plural. In Qt's rules that is the last form,
  // except where the last is for zero or for large numbers only.
  size_t OrdinaryForm() const {
    const size_t last = message_.forms.size() - 1;
    if (last == 6) return 4;  // Arabic.
    const bool is_second =
        last > 2 && IsAmong(Language::Of(target_language_).code, "lt lv mo mt ro");
    return is_second ? 2 : last;
  }

  const XmlJob job_;
  std::string source_language_;
  std::string target_language_;
  Message message_;
  std::string* field_ = nullptr;
};

}  // namespace

std::unique_ptr<XmlHandler> NewQtHandler(const XmlJob& job) {
  return std::make_unique<QtHandler>(job);
}

}  // namespace weft
