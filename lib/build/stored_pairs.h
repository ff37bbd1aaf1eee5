// Reading the pairs that a saved model holds, and telling which of them were forgotten.

#ifndef WEFT_BUILD_STORED_PAIRS_H_
#define WEFT_BUILD_STORED_PAIRS_H_

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "model/manifest.h"
#include "text/memory/pair_store.h"

namespace weft {

// Fails unless the model is of the kind that can have a memory.
absl::Status CheckHasMemory(const std::filesystem::path& model, const Manifest& manifest);

// `part` is in the manifest.
absl::StatusOr<PairStore> OpenPairStore(const std::filesystem::path& model,
                                        const Manifest::Part& part);

// The newest first.
absl::StatusOr<std::vector<TextPair>> ReadStoredCorrections(const std::filesystem::path& model,
                                                            const Manifest& manifest);

// Visits the model's corrections, the newest first, and then the pairs of its corpus.
absl::Status ForEachStoredPair(const std::filesystem::path& model, bool corrections_only,
                               absl::FunctionRef<void(const StoredPair&)> visit);

// A correction replaces the pairs that have its key: those of the same source and context that are
// the same plural form.
std::string CorrectionKey(const TextPair& pair);

// Manifests hold these hashes. Space around a text does not count. With an empty target, the hash
// stands for every pair of that source.
uint64_t HashPair(absl::string_view source, absl::string_view target);

bool IsForgotten(const std::set<uint64_t>& forgotten, absl::string_view source,
                 absl::string_view target);

}  // namespace weft

#endif  // WEFT_BUILD_STORED_PAIRS_H_
