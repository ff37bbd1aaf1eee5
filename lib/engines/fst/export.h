#ifndef WEFT_ENGINES_FST_EXPORT_H_
#define WEFT_ENGINES_FST_EXPORT_H_

#include <string>

#include "absl/status/statusor.h"
#include "decode/weights.h"
#include "engines/fst/fst_model.h"
#include "text/vocabulary.h"

namespace weft {

// The contents of three files for OpenFst's tools.
struct ExportedTransducer {
  std::string transducer;
  std::string source_symbols;
  std::string target_symbols;
};

// The source-order transducer under `weights`, without failure arcs and yet exact: each sequence of
// pairs has one path, which costs minus its total with Reordering::kNone. <unk> becomes <unk>.
absl::StatusOr<ExportedTransducer> ExportTransducer(const FstModel& model, const Weights& weights,
                                                    const Vocabulary& source_words,
                                                    const Vocabulary& target_words);

}  // namespace weft

#endif  // WEFT_ENGINES_FST_EXPORT_H_
