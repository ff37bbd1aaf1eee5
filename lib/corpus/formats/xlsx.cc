// Excel workbooks (ECMA-376 SpreadsheetML). Each sheet is rewritten as CSV and read as a table.

#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/status.h"
#include "corpus/formats/cells.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/table.h"
#include "corpus/formats/xml/parser.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/escapes.h"

namespace weft {
namespace {

constexpr uint64_t kLargestWorkbook = uint64_t{2} << 30;  // Unpacked.
constexpr uint64_t kLastSheetRow = 1 << 20;
constexpr uint64_t kLastSheetColumn = 1 << 14;
constexpr size_t kMostSheets = 1000;

// A handler that can fail its parser.
struct SheetPartHandler : XmlHandler {
  void Close(absl::string_view /*name*/) override {}
  void Text(absl::string_view /*text*/) override {}

  XmlParser* parser = nullptr;
};

// The path of a member, or null. The names of a workbook's parts ignore case.
const std::string* FindPart(const Archive& archive, absl::string_view name) {
  for (const auto& [path, member] : archive.members()) {
    if (absl::EqualsIgnoreCase(path, name)) return &path;
  }
  return nullptr;
}

class Workbook {
 public:
  Workbook(const Archive& archive, PairSink& sink)
      : archive_(archive), sink_(sink), limit_(std::min(archive.limit(), kLargestWorkbook)) {}

  absl::Status Parse(const std::string& part, SheetPartHandler& handler) {
    const std::string* const path = FindPart(archive_, part);
    if (path == nullptr) return Fault(absl::StrCat("the workbook lacks its part ", Quote(part)));
    const std::unique_ptr<ByteStream> bytes = archive_.Open(*path);
    XmlParser parser(absl::StrCat(sink_.file(), ": ", Quote(part)),
                     sink_.request.input.max_line_bytes, handler);
    handler.parser = &parser;
    for (std::string block; !bytes->ended(); block.clear()) {
      while (!bytes->ended() && block.size() < XmlParser::kBlockBytes) bytes->Read(block);
      // Many sheets may name one part, so what is parsed has a limit too.
      if ((parsed_bytes_ += block.size()) > limit_) return TooLarge();
      WEFT_RETURN_IF_ERROR(parser.Feed(block, bytes->ended()));
    }
    return Annotate(bytes->status(), bytes->name());
  }

  // Many cells may share one long string, so what they come to has the same limit.
  absl::Status CountCells(size_t bytes) {
    return (cell_bytes_ += bytes) > limit_ ? TooLarge() : absl::OkStatus();
  }

 private:
  absl::Status Fault(absl::string_view cause) const {
    return absl::InvalidArgumentError(absl::StrCat(sink_.file(), ": ", cause));
  }
  absl::Status TooLarge() const {
    return Fault(absl::StrCat("the workbook unpacks to over ", limit_,
                              " bytes, the limit for a file of its size; save it as CSV"));
  }

  const Archive& archive_;
  PairSink& sink_;
  const uint64_t limit_;
  uint64_t parsed_bytes_ = 0;
  uint64_t cell_bytes_ = 0;
};

// Reads the workbook's list of sheets, and its relationships, which say where its parts are.
struct WorkbookIndex final : SheetPartHandler {
  struct Sheet {
    std::string name;
    std::string id;
    bool hidden;
  };

  void Open(const XmlElement& element) override {
    if (sheets.size() + members.size() > 4 * kMostSheets || sheets.size() > kMostSheets) {
      return parser->Fail("the workbook has too many sheets");
    }
    if (element.name == "sheet") {
      sheets.push_back({std::string(element.Attribute("name")),
                        std::string(element.Attribute("id")),
                        IsAmong(element.Attribute("state"), "hidden veryHidden")});
    } else if (element.name == "Relationship") {
      absl::string_view target = element.Attribute("Target");
      std::string member =
          absl::ConsumePrefix(&target, "/") ? std::string(target) : absl::StrCat("xl/", target);
      if (absl::EndsWith(element.Attribute("Type"), "/sharedStrings")) shared_strings = member;
      if (absl::EndsWith(element.Attribute("Type"), "/styles")) styles = member;
      members[std::string(element.Attribute("Id"))] = std::move(member);
    }
  }

  std::vector<Sheet> sheets;
  std::map<std::string, std::string> members;  // By id.
  std::string shared_strings;
  std::string styles;
};

// Reads which styles show a number as it is stored, and not as a date, a percentage or the like.
struct CellStyles final : SheetPartHandler {
  void Open(const XmlElement& element) override {
    const std::string format(element.Attribute("numFmtId"));
    if (element.name == "numFmt" &&
        IsAmong(element.Attribute("formatCode"), "General GENERAL 0 @")) {
      plain_formats.insert(format);
    }
    in_cell_styles |= element.name == "cellXfs";
    if (in_cell_styles && element.name == "xf")
      is_plain.push_back(plain_formats.count(format) != 0);
  }
  void Close(absl::string_view name) override { in_cell_styles &= name != "cellXfs"; }

  bool ShowsAsStored(absl::string_view style) const {
    size_t index = 0;
    return !absl::SimpleAtoi(style, &index) || index >= is_plain.size() || is_plain[index];
  }

  std::set<std::string> plain_formats = {"", "0", "1", "49"};  // General, "0" and "@" are built in.
  std::vector<bool> is_plain;
  bool in_cell_styles = false;
};

// Gathers the text of <t> and <v> elements, without the readings of Japanese words.
class CellTextHandler : public SheetPartHandler {
 public:
  void Text(absl::string_view text) override {
    if (!in_text_ || in_reading_) return;
    absl::StrAppend(&text_, text);
    parser->CheckSegmentSize(text_.size());
  }

 protected:
  void Note(absl::string_view name, bool opens) {
    in_text_ = opens && (name == "t" || name == "v");
    if (name == "rPh") in_reading_ = opens;
  }

  // Excel writes "_x000D_" for a character that XML cannot hold.
  std::string TakeText() {
    const std::string written = std::exchange(text_, {});
    const auto code_at = [&](size_t at) {
      uint32_t code = 0;
      const bool escaped = at + 7 <= written.size() && written[at] == '_' &&
                           written[at + 1] == 'x' && written[at + 6] == '_' &&
                           absl::ascii_isxdigit(written[at + 2]) &&
                           absl::SimpleHexAtoi(written.substr(at + 2, 4), &code);
      return escaped ? code : 0;
    };
    std::string text;
    for (size_t at = 0; at < written.size(); ++at) {
      char32_t code = code_at(at);
      if (code == 0) {
        text += written[at];
        continue;
      }
      if (const char32_t joined = JoinSurrogates(code, code_at(at + 7)); joined != 0) {
        code = joined;
        at += 7;
      }
      at += 6;
      if (code != '\r') text += code >= 0xD800 && code <= 0xDFFF ? " " : Utf8Of(code);
    }
    return text;
  }

 private:
  std::string text_;
  bool in_text_ = false;
  bool in_reading_ = false;
};

class SharedStrings final : public CellTextHandler {
 public:
  explicit SharedStrings(const std::filesystem::path& folder) : bytes(folder) {}

  void Open(const XmlElement& element) override { Note(element.name, true); }
  void Close(absl::string_view name) override {
    Note(name, false);
    if (name != "si") return;
    const std::string text = TakeText();
    bytes.Append(text);
    starts.push_back(starts.back() + text.size());
  }

  Spool bytes;
  std::vector<uint32_t> starts = {0};
};

// Writes a sheet as CSV, with a line for each of its rows.
class SheetWriter final : public CellTextHandler {
 public:
  SheetWriter(Workbook& workbook, const SharedStrings& strings, const CellStyles& styles,
              Spool& out)
      : workbook_(workbook), strings_(strings), styles_(styles), out_(out) {}

  void Open(const XmlElement& element) override {
    Note(element.name, true);
    if (element.name == "row") {
      uint64_t row = 0;
      if (!absl::SimpleAtoi(element.Attribute("r"), &row)) row = rows_ + 1;
      if (row <= rows_ || row > kLastSheetRow)
        return parser->Fail("a row's number is out of order");
      if (rows_ > 0) Write("\n");
      skipped_rows_ += row - rows_ - 1;
      rows_ = row;
      column_ = written_column_ = 0;
    } else if (element.name == "c") {
      uint64_t column = 0;
      for (const char letter : element.Attribute("r").substr(0, 4)) {
        if (absl::ascii_isupper(letter)) column = 26 * column + (letter - 'A' + 1);
      }
      if (column == 0) column = column_ + 1;
      if (column <= column_ || column > kLastSheetColumn)
        return parser->Fail("a cell's column is out of order");
      column_ = column;
      type_ = std::string(element.Attribute("t"));
      is_formatted_ = type_ == "d" || ((type_.empty() || type_ == "n") &&
                                       !styles_.ShowsAsStored(element.Attribute("s")));
    }
  }

  void Close(absl::string_view name) override {
    Note(name, false);
    if (name != "c") return;
    std::string text = TakeText();
    if (type_ == "s" && !text.empty()) {
      size_t index = 0;
      if (!absl::SimpleAtoi(text, &index) || index >= strings_.starts.size() - 1) {
        return parser->Fail("a cell names a string that the workbook lacks");
      }
      text = std::string(strings_.bytes.bytes().substr(
          strings_.starts[index], strings_.starts[index + 1] - strings_.starts[index]));
    }
    if (text.empty() || column_ == written_column_) return;
    if (type_ == "b") text = text == "0" ? "FALSE" : "TRUE";
    if (type_ == "e" || is_formatted_) text = std::string(kUnshownNumber);
    Write(std::string(std::exchange(skipped_rows_, 0), '\n'));
    Write(std::string(column_ - std::max<uint64_t>(written_column_, 1), ','));
    Write(absl::StrCat("\"", absl::StrReplaceAll(text, {{"\"", "\"\""}}), "\""));
    written_column_ = column_;
  }

 private:
  void Write(absl::string_view bytes) {
    if (const absl::Status status = workbook_.CountCells(bytes.size()); !status.ok())
      return parser->Stop(status);
    out_.Append(bytes);
  }

  Workbook& workbook_;
  const SharedStrings& strings_;
  const CellStyles& styles_;
  Spool& out_;
  uint64_t rows_ = 0;
  uint64_t skipped_rows_ = 0;  // Still to be written as blank lines.
  uint64_t column_ = 0;        // From 1.
  uint64_t written_column_ = 0;
  std::string type_;
  bool is_formatted_ = false;
};

absl::Status ReadSheet(Workbook& workbook, const std::string& member, const SharedStrings& strings,
                       const CellStyles& styles, PairSink& sink) {
  Spool text(sink.spill_folder());
  SheetWriter writer(workbook, strings, styles, text);
  WEFT_RETURN_IF_ERROR(workbook.Parse(member, writer));
  text.Append("\n");
  WEFT_RETURN_IF_ERROR(text.Close());
  const Table table = SplitSheet(text);
  if (table.size == 0) return absl::OkStatus();
  return table.width < 2 ? sink.Unsuitable("the table does not have two columns of text")
                         : ReadRows(text, table, sink);
}

}  // namespace

bool IsWorkbook(const Archive& archive) { return FindPart(archive, "xl/workbook.xml") != nullptr; }

absl::Status ReadXlsx(const Archive& archive, PairSink& sink) {
  Workbook workbook(archive, sink);
  WorkbookIndex index;
  WEFT_RETURN_IF_ERROR(workbook.Parse("xl/workbook.xml", index));
  WEFT_RETURN_IF_ERROR(workbook.Parse("xl/_rels/workbook.xml.rels", index));
  SharedStrings strings(sink.spill_folder());
  if (!index.shared_strings.empty())
    WEFT_RETURN_IF_ERROR(workbook.Parse(index.shared_strings, strings));
  WEFT_RETURN_IF_ERROR(strings.bytes.Close());
  CellStyles styles;
  if (!index.styles.empty()) WEFT_RETURN_IF_ERROR(workbook.Parse(index.styles, styles));
  absl::Status unsuitable;
  for (const WorkbookIndex::Sheet& sheet : index.sheets) {
    const size_t before = sink.size();
    const absl::Status status =
        sheet.hidden ? sink.Unsuitable("it is hidden")
                     : ReadSheet(workbook, index.members[sheet.id], strings, styles, sink);
    if (!absl::IsFailedPrecondition(status)) WEFT_RETURN_IF_ERROR(status);
    unsuitable.Update(status);
    if (index.sheets.size() == 1) break;
    LogInfo(absl::StrCat(
        sink.file(), ": sheet ", Quote(sheet.name), ": ",
        status.ok()
            ? absl::StrCat(sink.size() - before, " pairs")
            : absl::StrCat("passed over", absl::StripPrefix(status.message(), sink.file()))));
  }
  return sink.size() > 0 ? absl::OkStatus() : unsuitable;
}

}  // namespace weft
