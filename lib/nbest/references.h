#ifndef WEFT_NBEST_REFERENCES_H_
#define WEFT_NBEST_REFERENCES_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "nbest/reader.h"

namespace weft {

// The reference translations of a test set.
struct References {
  // Reads a file for each reference, as it is written. Fails, with both counts, if they differ in
  // length, and if they are empty.
  static absl::StatusOr<References> Read(absl::Span<const std::string> paths,
                                         const std::string& encoding);

  // Fails, with both counts, unless the file called `other` has a line for each sentence.
  absl::Status CheckLineCount(const std::string& other, size_t lines) const;

  // `options`, for a list of translations of these sentences.
  NBestOptions ForLists(NBestOptions options) const;

  std::string name;  // Of the first file.
  std::vector<std::vector<std::string>> sentences;
};

// The first text of each sentence. They point into `sentences`.
std::vector<absl::string_view> FirstOfEach(const std::vector<std::vector<std::string>>& sentences);

// Gives `take` each run of hypotheses with one id, which is that of one of the references. Fails,
// with both counts, if the list and the references end at different sentences, and warns of
// sentences before the end that have no hypothesis.
absl::Status ForEachList(NBestReader& reader, const References& references,
                         absl::FunctionRef<absl::Status(std::vector<NBestEntry>& list)> take);

}  // namespace weft

#endif  // WEFT_NBEST_REFERENCES_H_
