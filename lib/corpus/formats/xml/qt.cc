// Qt Linguist's .ts files.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/plural_forms.h"
#include "corpus/formats/xml/handlers.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {
namespace {

// Qt's rule for a language, where its forms are not those of ICU in ICU's order.
absl::string_view QtPluralFormula(const std::string& language) {
  constexpr std::pair<absl::string_view, absl::string_view> kFormulas[] = {
      {"cy", "n==0 ? 0 : n==1 ? 1 : n<=5 ? 2 : n==6 ? 3 : 4"},
      {"ga dv iu ik gv mi se sm sa", "n==1 ? 0 : n==2 ? 1 : 2"},
      {"lv", "n%10==1 && n%100!=11 ? 0 : n!=0 ? 1 : 2"},
      {"mk", "n%10==1 ? 0 : n%10==2 ? 1 : 2"},
      {"mt", "n==1 ? 0 : n==0 || (n%100>=1 && n%100<=10) ? 1 : n%100>=11 && n%100<=19 ? 2 : 3"}};
  for (const auto& [languages, formula] : kFormulas) {
    if (IsAmong(language, languages)) return formula;
  }
  return "";
}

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
      const std::string& language = target.empty() ? job_.sink.target_language : target_language_;
      plurals_.SetLanguage(language);
      plurals_.SetFormula(QtPluralFormula(Language::Of(language).code));
    } else if (element.name == "name") {
      field_ = &(context_name_ = "");
    } else if (element.name == "message") {
      message_ = {job_.parser.line(), "", "", std::string(element.Attribute("id")), "", {}};
      field_ = nullptr;
    } else if (element.name == "source") {
      field_ = &message_.source;
    } else if (element.name == "comment") {
      field_ = &message_.comment;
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
    TextUse use;
    for (const std::string* part : {&context_name_, &message_.comment, &message_.id})
      AddContextPart(*part, use.context);
    const std::vector<std::string>& forms = message_.forms;
    if (forms.size() < 2) return AddPair(forms.empty() ? "" : forms[0], use);
    // One source, such as "%n file(s)", serves every form.
    for (const auto [count, form] : plurals_.Samples(forms.size() - 1, job_.sink)) {
      use.count = count;
      if (count != 1 || job_.sink.request.plural_forms)
        AddPair(forms[std::min(form + 1, forms.size() - 1)], use);
    }
  }

 private:
  struct Message {
    uint64_t line = 0;
    std::string source;
    std::string comment;  // It tells messages of the same source apart.
    std::string id;
    std::string type;
    std::vector<std::string> forms;  // The translation's own text, and then its plural forms.
  };

  void AddPair(const std::string& target, const TextUse& use) {
    job_.units.Add({{source_language_, message_.source}, {target_language_, target}}, message_.line,
                   StandingOf(message_.type), /*synonyms=*/false, use);
  }

  const XmlJob job_;
  std::string source_language_;
  std::string target_language_;
  PluralForms plurals_;
  std::string context_name_;
  Message message_;
  std::string* field_ = nullptr;
};

}  // namespace

std::unique_ptr<XmlHandler> NewQtHandler(const XmlJob& job) {
  return std::make_unique<QtHandler>(job);
}

}  // namespace weft
