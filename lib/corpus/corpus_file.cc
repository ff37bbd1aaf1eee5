#include "corpus/corpus_file.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "corpus/formats/formats.h"

namespace weft {
namespace {

// Adds lines to one side of a text. Editors leave blank lines at the end of a file, so those are
// held back until it is known how many the other side needs.
class SideSpooler {
 public:
  SideSpooler(bool is_source, PairSpool& text) : is_source_(is_source), text_(text) {}

  absl::Status Read(LineReader& reader) {
    WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
    while (reader.Next()) {
      if (!absl::StripAsciiWhitespace(reader.line()).empty()) {
        PadTo(lines_);
        Add(reader.TakeFault().ok() ? reader.line() : "");
      }
      ++lines_;
    }
    return reader.status();
  }

  // Adds empty lines up to `size`. False if there are more lines than that already.
  bool PadTo(size_t size) {
    while (added_ < size) Add("");
    return added_ == size;
  }

  size_t lines() const { return lines_; }

 private:
  void Add(absl::string_view line) {
    ++added_;
    is_source_ ? text_.AddSource(line, added_) : text_.AddTarget(line);
  }

  const bool is_source_;
  PairSpool& text_;
  size_t lines_ = 0;
  size_t added_ = 0;
};

absl::Status ReadByFormat(LineReader& reader, bool named, PairSink& sink) {
  if (LooksLikeMo(reader.Peek(4))) return ReadMo(reader, sink);
  const std::string start = reader.PeekText(64 << 10);
  if (LooksLikeXml(start)) return ReadXml(reader, sink.request.input.max_line_bytes, sink);
  if (LooksLikePo(start)) return ReadPo(reader, sink);
  if (LooksLikeJson(start)) return ReadJsonLines(reader, sink);
  if (!named && absl::StrContains(start, '\0')) {
    return sink.Unsuitable("not text, or UTF-16 without a byte-order mark, which needs --encoding");
  }
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  return ReadTable(reader, named, sink);
}

}  // namespace

absl::StatusOr<CorpusFile> CorpusFile::Open(std::unique_ptr<ByteStream> bytes,
                                            const std::filesystem::path& spill_folder) {
  CorpusFile file = {std::move(bytes), std::nullopt};
  if (IsArchive(file.bytes->Peek(ByteStream::kBlockBytes))) {
    WEFT_ASSIGN_OR_RETURN(file.archive, Archive::Unpack(*file.bytes, spill_folder));
  }
  return file;
}

bool CorpusFile::IsFolder() const {
  // Microsoft Office's documents have the first of these members, and OpenDocument's the second.
  return archive && !IsWorkbook(*archive) && archive->members().count("[Content_Types].xml") == 0 &&
         archive->members().count("mimetype") == 0;
}

absl::Status CorpusFile::Read(bool named, PairSink& sink) && {
  if (!archive) {
    LineReader reader(std::move(bytes), sink.request.input);
    sink.reader = &reader;
    const absl::Status status = ReadByFormat(reader, named, sink);
    sink.reader = nullptr;
    WEFT_RETURN_IF_ERROR(status);
  } else if (IsWorkbook(*archive)) {
    WEFT_RETURN_IF_ERROR(ReadXlsx(*archive, sink));
  } else {
    return sink.Unsuitable(IsFolder() ? "an archive inside an archive; unpack the outer one"
                                      : "this is an office document, but no xlsx workbook; save it "
                                        "as xlsx, CSV or plain text");
  }
  sink.LogSkipped();
  return absl::OkStatus();
}

absl::Status ReadAlignedFiles(const std::string& source_path, const std::string& target_path,
                              OpenFunction open, const InputOptions& options, PairSpool& text) {
  SideSpooler sources(true, text);
  SideSpooler targets(false, text);
  WEFT_ASSIGN_OR_RETURN(std::unique_ptr<ByteStream> bytes, open(source_path));
  LineReader source(std::move(bytes), options);
  text.AddFile(source.name());
  WEFT_RETURN_IF_ERROR(sources.Read(source));
  WEFT_ASSIGN_OR_RETURN(bytes, open(target_path));
  LineReader target(std::move(bytes), options);
  WEFT_RETURN_IF_ERROR(targets.Read(target));
  const size_t pairs = std::min(sources.lines(), targets.lines());
  if (sources.PadTo(pairs) && targets.PadTo(pairs)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(source.name(), " has ", sources.lines(), " lines but ", target.name(), " has ",
                   targets.lines(), "; each source line needs its translation on the same line"));
}

}  // namespace weft
