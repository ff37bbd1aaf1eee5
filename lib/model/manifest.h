#ifndef WEFT_MODEL_MANIFEST_H_
#define WEFT_MODEL_MANIFEST_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "nbest/named_values.h"
#include "text/text_processor.h"

namespace weft {

inline constexpr int kFormatVersion = 3;
inline constexpr char kManifestFile[] = "manifest.pb";
// Inside a model folder whose files are being replaced one by one, this folder holds those of the
// new model that have yet to move. Readers look there first.
inline constexpr char kIncomingFolder[] = ".incoming";

// What a model folder holds: proto/weft/v1/manifest.proto, without its slow header.
struct Manifest {
  struct Part {
    std::string name;
    PartDigest digest;
    uint64_t inputs = 0;
  };
  struct Tuning {
    std::vector<NamedValues> weights;
    double dev_bleu = 0;
  };

  // Null if there is none of that name.
  const Part* FindPart(absl::string_view name) const;
  // A part that has this name already is replaced, and keeps its place in the order.
  void SetPart(const Part& part);
  void RemovePart(absl::string_view name);

  int format_version = kFormatVersion;
  TextSettings text;
  std::string options;
  std::vector<Part> parts;
  std::map<std::string, Tuning> tunings;  // By EngineEntry::NameOf() each set of weights.
  std::map<std::string, uint64_t> counts;
  uint64_t text_fingerprint = 0;
  std::set<uint64_t> forgotten;
  uint64_t forgotten_in_training = 0;
  std::set<uint64_t> corrections_in_training;
  uint64_t checksum = 0;  // Only ReadManifest() sets it.
};

// Refuses a damaged manifest, and one of a newer format.
absl::StatusOr<Manifest> ReadManifest(const std::filesystem::path& folder);
absl::Status WriteManifest(const Manifest& manifest, const std::filesystem::path& folder);

}  // namespace weft

#endif  // WEFT_MODEL_MANIFEST_H_
