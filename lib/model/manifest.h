#ifndef WEFT_MODEL_MANIFEST_H_
#define WEFT_MODEL_MANIFEST_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "nbest/named_values.h"
#include "text/text_processor.h"

namespace weft {

inline constexpr int kFormatVersion = 2;
inline constexpr char kManifestFile[] = "manifest.pb";

// What a model folder holds: proto/weft/v1/manifest.proto, without its slow header.
struct Manifest {
  struct Part {
    std::string name;
    PartDigest digest;
  };
  struct Tuning {
    std::vector<NamedValues> weights;
    double dev_bleu = 0;
  };

  // Null if there is none of that name.
  const Part* FindPart(absl::string_view name) const;

  int format_version = kFormatVersion;
  TextSettings text;
  std::string options;
  std::vector<Part> parts;
  std::map<std::string, Tuning> tunings;  // By EngineEntry::NameOf() each set of weights.
  std::map<std::string, uint64_t> counts;
  uint64_t text_fingerprint = 0;
  uint64_t checksum = 0;  // Only ReadManifest() sets it.
};

// Refuses a damaged manifest, and one of a newer format.
absl::StatusOr<Manifest> ReadManifest(const std::filesystem::path& folder);
absl::Status WriteManifest(const Manifest& manifest, const std::filesystem::path& folder);

}  // namespace weft

#endif  // WEFT_MODEL_MANIFEST_H_
