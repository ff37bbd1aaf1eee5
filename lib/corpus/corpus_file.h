#ifndef WEFT_CORPUS_CORPUS_FILE_H_
#define WEFT_CORPUS_CORPUS_FILE_H_

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "corpus/formats/pair_sink.h"
#include "io/line_reader.h"
#include "io/unpack.h"

namespace weft {

// A file of a corpus, opened far enough to tell whether it is an archive of other files.
struct CorpusFile {
  // See Spool for `spill_folder`.
  static absl::StatusOr<CorpusFile> Open(std::unique_ptr<ByteStream> bytes,
                                         const std::filesystem::path& spill_folder);

  // Whether it is an archive, and not an office document, which is also a zip.
  bool IsFolder() const;

  // Gives the pairs to the sink, in whichever format they are. `named`: the user named the file,
  // and it was not just found in a folder.
  absl::Status Read(bool named, PairSink& sink) &&;

  std::unique_ptr<ByteStream> bytes;
  std::optional<Archive> archive;
};

// Adds two line-aligned files to `text`, opening each by its path when its turn comes. Fails, with
// both counts, if their lengths differ.
using OpenFunction =
    absl::FunctionRef<absl::StatusOr<std::unique_ptr<ByteStream>>(const std::string&)>;
absl::Status ReadAlignedFiles(const std::string& source_path, const std::string& target_path,
                              OpenFunction open, const InputOptions& options, PairSpool& text);

}  // namespace weft

#endif  // WEFT_CORPUS_CORPUS_FILE_H_
