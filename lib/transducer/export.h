#ifndef WEFT_TRANSDUCER_EXPORT_H_
#define WEFT_TRANSDUCER_EXPORT_H_

#include <string>

#include "absl/status/statusor.h"
#include "feature/weights.h"
#include "text/vocabulary.h"
#include "transducer/fst_model.h"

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

#endif  // WEFT_TRANSDUCER_EXPORT_H_
