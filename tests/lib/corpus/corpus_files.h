#ifndef WEFT_TESTS_LIB_CORPUS_CORPUS_FILES_H_
#define WEFT_TESTS_LIB_CORPUS_CORPUS_FILES_H_

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "tests/support/read_corpus.h"
#include "tests/support/support.h"

namespace weft {

using Pairs = std::vector<std::pair<std::string, std::string>>;

inline Pairs PairsIn(const ParallelText& text) {
  Pairs pairs;
  for (const TextPair& pair : text.pairs) pairs.emplace_back(pair.source, pair.target);
  return pairs;
}

class CorpusFiles : public testing::Test {
 protected:
  CorpusFiles() {
    SetLogSink([this](Severity, absl::string_view line) { absl::StrAppend(&log_, line, "\n"); });
  }
  ~CorpusFiles() override { SetLogSink(nullptr); }

  absl::StatusOr<Pairs> Read(const std::string& bytes, const std::string& source = "en",
                             const std::string& target = "fr", const InputOptions& options = {}) {
    WEFT_ASSIGN_OR_RETURN(const ParallelText text,
                          ReadParallelFiles({folder_.Write("in", bytes)}, source, target, options));
    return PairsIn(text);
  }

  TempDir folder_;
  std::string log_;
};

inline std::string TmxFile(const std::string& source, const std::string& target) {
  return absl::StrCat("<tmx><body><tu><tuv xml:lang='en'><seg>", source,
                      "</seg></tuv><tuv xml:lang='fr'><seg>", target,
                      "</seg></tuv></tu></body></tmx>");
}

}  // namespace weft

#endif  // WEFT_TESTS_LIB_CORPUS_CORPUS_FILES_H_
