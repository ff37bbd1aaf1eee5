#ifndef WEFT_TESTS_SUPPORT_READ_CORPUS_H_
#define WEFT_TESTS_SUPPORT_READ_CORPUS_H_

#include <string>
#include <vector>

#include "corpus/parallel_text.h"

namespace weft {

inline absl::StatusOr<ParallelText> ReadLinePairs(const std::string& source,
                                                  const std::string& target) {
  return ReadCorpus({source, target, {}, "", "", {}});
}

inline absl::StatusOr<ParallelText> ReadParallelFiles(const std::vector<std::string>& paths,
                                                      const std::string& source_language,
                                                      const std::string& target_language,
                                                      const InputOptions& options = {}) {
  return ReadCorpus({"", "", paths, source_language, target_language, options});
}

}  // namespace weft

#endif  // WEFT_TESTS_SUPPORT_READ_CORPUS_H_
