#ifndef WEFT_DECODE_WEIGHTS_FILE_H_
#define WEFT_DECODE_WEIGHTS_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "decode/weights.h"
#include "io/line_reader.h"

namespace weft {

// Reads "Name= w1 w2" lines, alone or under [weight] in a moses.ini; cdec's "name w" will do too.
// A feature's weights may also stand one a line, each after its name. "#" starts a comment. Fails,
// naming the line, on a name otherwise given twice or a weight that is not a finite number, and if
// there are no weights at all.
absl::StatusOr<Weights> ReadWeights(const std::filesystem::path& path);
absl::StatusOr<Weights> ReadWeights(LineReader& lines);

// A line for each feature.
std::string FormatWeights(const Weights& weights);

}  // namespace weft

#endif  // WEFT_DECODE_WEIGHTS_FILE_H_
