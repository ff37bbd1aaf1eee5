#include "base/storage/part.h"

#include <xxhash.h>

#include <map>
#include <utility>

#include "absl/base/config.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/hash.h"
#include "base/memory/cache_line_allocator.h"
#include "base/storage/file.h"

namespace weft {

// The index is a run of these, each followed by its name.
struct PartIndexEntry {
  uint64_t offset;
  uint64_t bytes;
  uint32_t element_size;
  uint32_t name_size;
};

namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "parts are little-endian");

constexpr size_t kPartAlignment = 64;
constexpr uint64_t kPartMagic = 0x5452415054464557;  // "WEFTPART"

// AddressSanitizer sees a read past the end of an array only if the array is on the heap.
#ifdef ABSL_HAVE_ADDRESS_SANITIZER
constexpr bool kCopyArrays = true;
#else
constexpr bool kCopyArrays = false;
#endif

using AlignedBytes = std::vector<char, CacheLineAllocator<char>>;

struct PartFooter {
  uint64_t index_offset;
  uint64_t magic;
};

template <typename T>
absl::string_view BytesOf(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace

struct PartWriter::State {
  std::unique_ptr<OutputFile> file;  // Null if the bytes go to `memory`.
  AlignedBytes memory;
  std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> checksum{XXH3_createState(),
                                                                    XXH3_freeState};
  std::vector<std::pair<std::string, PartIndexEntry>> index;

  uint64_t size() const { return file != nullptr ? file->size() : memory.size(); }

  void Write(absl::string_view bytes) {
    if (file == nullptr) {
      memory.insert(memory.end(), bytes.begin(), bytes.end());
      return;
    }
    file->Write(bytes);
    XXH3_64bits_update(checksum.get(), bytes.data(), bytes.size());
  }
};

PartWriter::PartWriter(std::shared_ptr<State> state, std::string prefix)
    : state_(std::move(state)), prefix_(std::move(prefix)) {}

absl::StatusOr<PartWriter> PartWriter::Create(const std::filesystem::path& path) {
  auto state = std::make_shared<State>();
  WEFT_ASSIGN_OR_RETURN(state->file, OutputFile::Create(path));
  XXH3_64bits_reset(state->checksum.get());
  return PartWriter(std::move(state), "");
}

PartWriter PartWriter::Scope(absl::string_view name) const {
  return {state_, absl::StrCat(prefix_, name, "/")};
}

void PartWriter::Begin(absl::string_view name, size_t element_size) const {
  state_->Write(std::string(-state_->size() % kPartAlignment, '\0'));
  const std::string full_name = absl::StrCat(prefix_, name);
  state_->index.emplace_back(full_name,
                             PartIndexEntry{state_->size(), 0, static_cast<uint32_t>(element_size),
                                            static_cast<uint32_t>(full_name.size())});
}

void PartWriter::AppendBytes(absl::string_view bytes) const {
  if (bytes.empty()) return;
  state_->Write(bytes);
  state_->index.back().second.bytes += bytes.size();
}

absl::StatusOr<PartDigest> PartWriter::Finish() const {
  const PartFooter footer = {state_->size(), kPartMagic};
  for (const auto& [name, entry] : state_->index) {
    state_->Write(BytesOf(entry));
    state_->Write(name);
  }
  state_->Write(BytesOf(footer));
  WEFT_RETURN_IF_ERROR(state_->file->Close());
  return PartDigest{state_->size(), XXH3_64bits_digest(state_->checksum.get())};
}

struct PartReader::State {
  std::string path;
  Array<char> file;
  struct StoredArray {
    absl::string_view bytes;
    uint32_t element_size;
  };
  std::map<std::string, StoredArray> index;
  std::vector<std::shared_ptr<const AlignedBytes>> buffers;  // Hold what is not read from `file`.

  const char* Keep(AlignedBytes bytes) {
    return buffers.emplace_back(std::make_shared<const AlignedBytes>(std::move(bytes)))->data();
  }

  bool ReadIndex() {
    PartFooter footer = {};
    if (file.size() < sizeof footer) return false;
    const size_t end = file.size() - sizeof footer;
    std::memcpy(&footer, file.data() + end, sizeof footer);
    if (footer.magic != kPartMagic || footer.index_offset > end) return false;
    uint64_t taken = 0;  // Arrays do not overlap, so a part is never larger than it seems.
    for (size_t at = footer.index_offset; at < end;) {
      PartIndexEntry entry = {};
      if (end - at < sizeof entry) return false;
      std::memcpy(&entry, file.data() + at, sizeof entry);
      at += sizeof entry;
      if (entry.name_size > end - at || entry.offset % kPartAlignment != 0 ||
          entry.offset < taken || entry.offset > footer.index_offset ||
          entry.bytes > footer.index_offset - entry.offset) {
        return false;
      }
      const char* bytes = file.data() + entry.offset;
      if (kCopyArrays) bytes = Keep({bytes, bytes + entry.bytes});
      const StoredArray array = {{bytes, entry.bytes}, entry.element_size};
      if (!index.emplace(std::string(file.data() + at, entry.name_size), array).second)
        return false;
      at += entry.name_size;
      taken = entry.offset + entry.bytes;
    }
    return true;
  }
};

PartReader::PartReader(std::shared_ptr<const State> state, std::string prefix)
    : state_(std::move(state)), prefix_(std::move(prefix)) {}

absl::StatusOr<PartReader> PartReader::Open(const std::filesystem::path& path,
                                            const PartDigest& expected) {
  auto state = std::make_shared<State>();
  state->path = path.string();
  WEFT_ASSIGN_OR_RETURN(state->file, MapFile(path));
  if (state->file.size() != expected.size) {
    return absl::DataLossError(absl::StrCat(state->path, ": damaged: it has ", state->file.size(),
                                            " bytes, and should have ", expected.size));
  }
  if (HashBytes({state->file.data(), state->file.size()}) != expected.checksum) {
    return absl::DataLossError(absl::StrCat(state->path, ": damaged: its checksum is wrong"));
  }
  if (!state->ReadIndex()) {
    return absl::DataLossError(absl::StrCat(state->path, ": damaged: its index cannot be read"));
  }
  return PartReader(std::move(state), "");
}

PartReader PartReader::Scope(absl::string_view name) const {
  return {state_, absl::StrCat(prefix_, name, "/")};
}

absl::StatusOr<PartReader> PartReader::With(PartFiller fill) const {
  const PartWriter writer(std::make_shared<PartWriter::State>(), prefix_);
  WEFT_RETURN_IF_ERROR(fill(writer));
  auto state = std::make_shared<State>(*state_);
  const char* bytes = state->Keep(std::move(writer.state_->memory));
  for (const auto& [name, entry] : writer.state_->index) {
    state->index[name] = {{bytes + entry.offset, entry.bytes}, entry.element_size};
  }
  return PartReader(std::move(state), prefix_);
}

std::vector<std::string> PartReader::Names() const {
  std::vector<std::string> names;
  for (const auto& [name, array] : state_->index) {
    if (absl::StartsWith(name, prefix_)) names.push_back(name.substr(prefix_.size()));
  }
  return names;
}

bool PartReader::Has(absl::string_view name) const {
  const std::string full_name = absl::StrCat(prefix_, name);
  if (state_->index.count(full_name) != 0) return true;
  const auto next = state_->index.lower_bound(full_name + "/");
  return next != state_->index.end() && absl::StartsWith(next->first, full_name + "/");
}

absl::StatusOr<absl::string_view> PartReader::GetBytes(absl::string_view name,
                                                       size_t element_size) const {
  const auto found = state_->index.find(absl::StrCat(prefix_, name));
  if (found == state_->index.end()) return Damaged(name);
  const auto& [bytes, stored_size] = found->second;
  if (stored_size != element_size || bytes.size() % element_size != 0) return Damaged(name);
  return bytes;
}

absl::StatusOr<std::string> PartReader::GetString(absl::string_view name) const {
  WEFT_ASSIGN_OR_RETURN(const absl::string_view bytes, GetBytes(name, 1));
  return std::string(bytes);
}

absl::Status PartReader::Damaged(absl::string_view name) const {
  return absl::DataLossError(
      absl::StrCat(state_->path, ": damaged: ", prefix_, name, " is missing or inconsistent"));
}

}  // namespace weft
