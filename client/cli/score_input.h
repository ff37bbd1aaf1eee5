#ifndef WEFT_CLIENT_CLI_SCORE_INPUT_H_
#define WEFT_CLIENT_CLI_SCORE_INPUT_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "nbest/reader.h"

namespace weft {

// The hypotheses that `weft score` is to score, each with its source. Not thread-safe.
class ScoreInput {
 public:
  // An n-best list. `source_path` may be empty. If the list ends before the source does, that is an
  // error if `must_cover`, and else a warning.
  static absl::StatusOr<std::unique_ptr<ScoreInput>> OpenList(const std::string& source_path,
                                                              const std::string& list_path,
                                                              const NBestOptions& options,
                                                              bool must_cover);

  // A translation for each line of the source, whose path may be empty.
  static absl::StatusOr<std::unique_ptr<ScoreInput>> OpenPairs(const std::string& source_path,
                                                               const std::string& target_path,
                                                               const NBestOptions& options);

  virtual ~ScoreInput() = default;

  // False at the end. The entry's links and segmentation count whole words. It has a `fault` if its
  // line or its source's does not decode.
  virtual absl::StatusOr<bool> Next(NBestEntry& entry) = 0;

  // Of the last entry. Null if there is no source file, and the list does not hold it.
  virtual const std::string* source() const = 0;

  // Whether the next entry is there without waiting for a pipe.
  virtual bool Ready() = 0;

  // The file that the entries' line numbers refer to.
  virtual std::string name() const = 0;

  // At the end: the number of sentences, and the lines left over that belong to none.
  virtual uint64_t sentences() const = 0;
  virtual std::string trailer() const { return ""; }
};

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_SCORE_INPUT_H_
