#ifndef WEFT_BUILD_INHERITANCE_H_
#define WEFT_BUILD_INHERITANCE_H_

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "build/build_options.h"
#include "text/text_processor.h"

namespace weft {

// What users have put into a model besides its corpus. A build takes it over from the model that
// it replaces and from the one that it reuses, except for what `BuildOptions::drop` names.
struct Inheritance {
  // Empty if there is no model at `folder`. Fails if the model has corrections or a glossary that
  // the new one, being of other languages, cannot use. The caller holds the folder's lock.
  static absl::StatusOr<Inheritance> Read(const std::filesystem::path& folder,
                                          const BuildOptions& options);
  // The same, but it takes the lock.
  static absl::StatusOr<Inheritance> LockAndRead(const std::filesystem::path& folder,
                                                 const BuildOptions& options);

  // Adds what `other` has, where this has nothing else to say.
  void Add(const Inheritance& other);

  std::vector<TextPair> corrections;  // The newest first.
  std::set<uint64_t> forgotten;
  std::vector<Term> glossary;
  std::vector<std::string> placeholders;
  bool keep_pairs = true;
};

}  // namespace weft

#endif  // WEFT_BUILD_INHERITANCE_H_
