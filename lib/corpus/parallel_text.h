#ifndef WEFT_CORPUS_PARALLEL_TEXT_H_
#define WEFT_CORPUS_PARALLEL_TEXT_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "io/line_reader.h"
#include "text/pair_spool.h"

namespace weft {

// Parallel text to read: two files of lines, or files and folders of any format, or both.
struct CorpusRequest {
  std::string source;
  std::string target;
  std::vector<std::string> paths;
  std::string source_language;  // Empty: whichever a file has.
  std::string target_language;
  InputOptions input;
  bool is_glossary = false;  // Its rows may have comments.
  // A plural entry gives each of its forms, with a count. Otherwise it gives only the singular and
  // the ordinary plural, as pairs like any other.
  bool plural_forms = false;

  bool empty() const { return source.empty() && paths.empty(); }
};

// Reads text to train on. `paths` are files of any format in formats/formats.h, told by content, or
// folders or archives of them. The two files' pairs come first. A few lines that do not decode give
// empty texts, except in a glossary. See Spool for `folder`.
absl::StatusOr<PairSpool> SpoolCorpus(const CorpusRequest& request,
                                      const std::filesystem::path& folder);

// The name of the format, if a file that starts so is a catalogue or a memory and not lines of
// text.
absl::string_view BilingualFormat(absl::string_view start);

// Two files, line by line. Fails, with both counts, if their lengths differ. See Spool for
// `folder`.
absl::StatusOr<PairSpool> SpoolLinePairs(const std::string& source_path,
                                         const std::string& target_path,
                                         const InputOptions& options,
                                         const std::filesystem::path& folder);

// SpoolCorpus() in memory, for a small text such as corrections, in which every line must decode.
struct ParallelText {
  std::vector<std::string> files;
  std::vector<TextPair> pairs;
};
absl::StatusOr<ParallelText> ReadCorpus(const CorpusRequest& request);

}  // namespace weft

#endif  // WEFT_CORPUS_PARALLEL_TEXT_H_
