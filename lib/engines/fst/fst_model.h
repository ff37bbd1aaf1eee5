#ifndef WEFT_ENGINES_FST_FST_MODEL_H_
#define WEFT_ENGINES_FST_FST_MODEL_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "corpus/corpus_links.h"
#include "decode/engine.h"
#include "engines/fst/fst_options.h"
#include "engines/fst/pair_table.h"
#include "engines/fst/pair_transducer.h"

namespace weft {

struct ReorderingSetting {
  Reordering reordering = Reordering::kNone;
  // Even with kNone, it serves a request that asks for reordering and gives no window.
  int32_t window = 3;
};

// What the fst engine learns. Cheap to copy.
struct FstModel {
  // `aligner` may be null; see PairTable::Build().
  static absl::StatusOr<FstModel> Train(const Bilanguage& bilanguage, const WordAligner* aligner,
                                        const ParallelCorpus& corpus, const CorpusLinks& links,
                                        const FstOptions& training, int threads = 1);

  static absl::StatusOr<FstModel> Load(const PartReader& part, const Bilanguage& bilanguage);
  void Save(const PartWriter& part) const;

  PairTable table;
  PairTransducer source_order;
  PairTransducer target_order;
  ReorderingSetting setting;  // The default for a request that gives none.
};

}  // namespace weft

#endif  // WEFT_ENGINES_FST_FST_MODEL_H_
