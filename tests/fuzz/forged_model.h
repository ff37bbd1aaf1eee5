#ifndef WEFT_TESTS_FUZZ_FORGED_MODEL_H_
#define WEFT_TESTS_FUZZ_FORGED_MODEL_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "model/manifest.h"

namespace weft {

// A model folder in memory, to be altered and then written with checksums that fit.
struct ForgedModel {
  struct StoredArray {
    std::string name;
    uint32_t element_size = 0;
    std::string bytes;
  };

  struct Part {
    std::string name;
    std::vector<StoredArray> arrays;
  };

  // Changes the bytes of a file just before they are summed.
  using Tamper = absl::FunctionRef<void(const std::string& file, std::string& bytes)>;

  // Small models that between them have every kind of part: each part of a saved translation model
  // with only those that it needs, a compact LM, and a mixture. The last part is the one at issue.
  static const std::vector<ForgedModel>& Originals();

  // Returns the folder, which the next call overwrites.
  std::string Write(Tamper tamper) const;
  std::string Write() const;

  Manifest manifest;
  std::vector<Part> parts;
};

// Loads a folder and makes every kind of call that the part `subject` answers. Returns the status
// of loading. Any answer or error will do, but it must have the promised shape.
absl::Status LoadAndUse(const std::string& folder, const std::string& subject);

}  // namespace weft

#endif  // WEFT_TESTS_FUZZ_FORGED_MODEL_H_
