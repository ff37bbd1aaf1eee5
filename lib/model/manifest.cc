#include "model/manifest.h"

#include <algorithm>
#include <cstring>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/hash.h"
#include "base/storage/file.h"
#include "model/folder.h"
#include "weft/v1/manifest.pb.h"

namespace weft {
namespace {

constexpr char kChecksumTag = (v1::Manifest::kChecksumFieldNumber << 3) | 1;  // 1: fixed64.
constexpr size_t kChecksumFieldBytes = 1 + sizeof(uint64_t);

std::string ChecksumField(absl::string_view body) {
  const uint64_t checksum = HashBytes(body);
  std::string field(kChecksumFieldBytes, kChecksumTag);
  std::memcpy(&field[1], &checksum, sizeof checksum);
  return field;
}

// A name becomes a path, so it must not lead out of the folder.
bool IsPartName(absl::string_view name) {
  return !name.empty() && std::all_of(name.begin(), name.end(),
                                      [](char c) { return absl::ascii_isalnum(c) || c == '-'; });
}

Manifest FromMessage(const v1::Manifest& message) {
  Manifest manifest;
  manifest.format_version = static_cast<int>(message.format_version());
  manifest.text = {message.source_language(), message.target_language(), message.tokenized()};
  manifest.options = message.options();
  for (const auto& part : message.parts()) {
    manifest.parts.push_back({part.name(), {part.size(), part.checksum()}, part.inputs()});
  }
  for (const auto& stored : message.tunings()) {
    Manifest::Tuning& tuning = manifest.tunings[stored.engine()];
    tuning.dev_bleu = stored.dev_bleu();
    for (const auto& weight : stored.weights()) {
      tuning.weights.push_back({weight.name(), {weight.values().begin(), weight.values().end()}});
    }
  }
  for (const auto& count : message.counts()) manifest.counts[count.name()] = count.value();
  manifest.text_fingerprint = message.text_fingerprint();
  manifest.forgotten = {message.forgotten().begin(), message.forgotten().end()};
  manifest.forgotten_in_training = message.forgotten_in_training();
  manifest.corrections_in_training = {message.corrections_in_training().begin(),
                                      message.corrections_in_training().end()};
  manifest.checksum = message.checksum();
  return manifest;
}

v1::Manifest ToMessage(const Manifest& manifest) {
  v1::Manifest message;
  message.set_format_version(manifest.format_version);
  message.set_source_language(manifest.text.source_language);
  message.set_target_language(manifest.text.target_language);
  message.set_tokenized(manifest.text.tokenized);
  message.set_options(manifest.options);
  for (const Manifest::Part& part : manifest.parts) {
    auto* stored = message.add_parts();
    stored->set_name(part.name);
    stored->set_size(part.digest.size);
    stored->set_checksum(part.digest.checksum);
    stored->set_inputs(part.inputs);
  }
  for (const auto& [engine, tuning] : manifest.tunings) {
    auto* stored = message.add_tunings();
    stored->set_engine(engine);
    stored->set_dev_bleu(tuning.dev_bleu);
    for (const NamedValues& weight : tuning.weights) {
      auto* stored_weight = stored->add_weights();
      stored_weight->set_name(weight.name);
      for (const double value : weight.values) stored_weight->add_values(value);
    }
  }
  for (const auto& [name, value] : manifest.counts) {
    auto* count = message.add_counts();
    count->set_name(name);
    count->set_value(value);
  }
  message.set_text_fingerprint(manifest.text_fingerprint);
  for (const uint64_t hash : manifest.forgotten) message.add_forgotten(hash);
  message.set_forgotten_in_training(manifest.forgotten_in_training);
  for (const uint64_t hash : manifest.corrections_in_training)
    message.add_corrections_in_training(hash);
  return message;
}

}  // namespace

const Manifest::Part* Manifest::FindPart(absl::string_view name) const {
  for (const Part& part : parts) {
    if (part.name == name) return &part;
  }
  return nullptr;
}

void Manifest::SetPart(const Part& part) {
  const Part* earlier = FindPart(part.name);
  (earlier != nullptr ? parts[earlier - parts.data()] : parts.emplace_back()) = part;
}

void Manifest::RemovePart(absl::string_view name) {
  if (const Part* part = FindPart(name)) parts.erase(parts.begin() + (part - parts.data()));
}

absl::StatusOr<Manifest> ReadManifest(const std::filesystem::path& folder) {
  const std::string path = folder / kManifestFile;
  absl::StatusOr<Array<char>> file = MapFile(folder / kIncomingFolder / kManifestFile);
  if (!file.ok()) file = MapFile(path);
  if (absl::IsNotFound(file.status())) {
    return absl::NotFoundError(
        absl::StrCat(folder.string(), ": not a model folder: it has no ", kManifestFile));
  }
  WEFT_RETURN_IF_ERROR(file.status());
  const absl::string_view bytes(file->data(), file->size());
  const size_t body = bytes.size() - std::min(bytes.size(), kChecksumFieldBytes);
  v1::Manifest message;
  if (bytes.substr(body) != ChecksumField(bytes.substr(0, body)) ||
      !message.ParseFromString(std::string(bytes))) {
    return absl::DataLossError(absl::StrCat(path, ": damaged: its checksum is wrong"));
  }
  if (message.format_version() > kFormatVersion) {
    return absl::FailedPreconditionError(
        absl::StrCat(path, ": the model has format version ", message.format_version(),
                     ", and this Weft reads up to ", kFormatVersion, "; upgrade Weft"));
  }
  // A part is checked against those before it, so none may come twice, or before the vocabularies.
  std::set<std::string> names;
  for (const auto& part : message.parts()) {
    if (!IsPartName(part.name()) || names.empty() != (part.name() == kTextPart) ||
        !names.insert(part.name()).second) {
      return absl::DataLossError(
          absl::StrCat(path, ": damaged: the part ", Quote(part.name()), " cannot be where it is"));
    }
  }
  return FromMessage(message);
}

absl::Status WriteManifest(const Manifest& manifest, const std::filesystem::path& folder) {
  const std::string body = ToMessage(manifest).SerializeAsString();
  return WriteFile(folder / kManifestFile, body + ChecksumField(body));
}

}  // namespace weft
