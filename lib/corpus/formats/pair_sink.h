#ifndef WEFT_CORPUS_FORMATS_PAIR_SINK_H_
#define WEFT_CORPUS_FORMATS_PAIR_SINK_H_

#include <cstdint>
#include <map>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "corpus/formats/standing.h"
#include "corpus/parallel_text.h"
#include "io/line_reader.h"
#include "text/pair_spool.h"

namespace weft {

// One of an entry's texts in a language.
struct Wording {
  absl::string_view text;
  Standing standing = Standing::kUnmarked;
};

// Takes the pairs of one file, and counts what the file's reader leaves out.
class PairSink {
 public:
  // Adds `file` to `text`. The request must outlive the sink.
  PairSink(std::string file, const CorpusRequest& request, PairSpool& text);

  // Composes accents. A pair from a bad line of `reader` is added empty, so that it is left out of
  // training and the pairs after it keep their numbers.
  void Add(absl::string_view source, absl::string_view target, uint64_t line,
           const TextUse& use = {});

  // Pairs each usable source with the first of the targets that stand highest, and counts the texts
  // that are not usable. `standing` is that of the entry as a whole.
  void AddEntry(absl::Span<const Wording> sources, absl::Span<const Wording> targets,
                Standing standing, uint64_t line, const TextUse& use = {});

  // `reason` completes "skipped 3 ...".
  void Skip(absl::string_view reason, uint64_t line);
  // `fault` completes "mended 3 ...", which counts lines.
  void Mend(absl::string_view fault, uint64_t line);
  void LogSkipped() const;

  // INVALID_ARGUMENT: "file:line: cause".
  absl::Status Error(uint64_t line, absl::string_view cause) const;

  // FAILED_PRECONDITION, for a file that may be sound but holds nothing for us. In a folder, such a
  // file is passed over.
  absl::Status Unsuitable(absl::string_view cause) const;
  absl::Status WrongLanguages(absl::string_view found) const;

  size_t size() const { return text_.size() - first_; }
  const std::string& file() const { return text_.files().back(); }
  const std::filesystem::path& spill_folder() const { return text_.folder(); }

  const CorpusRequest& request;
  // An empty language is whichever the file has.
  const std::string& source_language = request.source_language;
  const std::string& target_language = request.target_language;
  bool is_glossary = request.is_glossary;  // Its rows may have comments.
  const LineReader* reader = nullptr;      // Set while the file's lines are being read.
  // What the file calls the languages of its pairs, if it names them.
  std::string source_tag;
  std::string target_tag;

 private:
  struct Tally {
    size_t count = 0;
    uint64_t last_line = 0;
    std::string lines;  // The first few line numbers, as a list.

    void Add(uint64_t line);
    std::string Describe(absl::string_view what) const;
  };

  PairSpool& text_;
  const size_t first_;
  std::map<std::string, Tally> skipped_;
  std::map<std::string, Tally> mended_;
};

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_PAIR_SINK_H_
