// The model loader, and the calls on what it lets through. Random bytes would not pass a checksum,
// so an input is a list of edits to a sound model, whose checksums are then made to fit.

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "tests/fuzz/forged_model.h"
#include "tests/fuzz/fuzz.h"

namespace weft {
namespace {

// Eight bytes of the input. Saved inputs depend on what they mean: only add to it.
struct ModelEdit {
  uint8_t kind;
  uint8_t part;  // Half of the values stand for the last.
  uint16_t array;
  uint16_t place;
  uint16_t value;
};

// Small numbers, those near the powers of two, and as floats: huge, tiny, infinite and NaN.
uint32_t WordToWrite(uint16_t value) {
  const uint32_t near = static_cast<uint32_t>(value >> 8) - 8;
  switch (value % 4) {
    case 0:
      return near;
    case 1:
      return (1U << (value >> 2) % 32) + near % 4 - 2;
    case 2:
      return uint32_t{value} >> 2 << 18;
    default:
      return std::array{
          0x7F800000U, 0xFF800000U, 0x7FC00000U, 0x7F7FFFFFU, 0xFF7FFFFFU, 0U}[near % 6];
  }
}

// With `every`, the same field of each element changes, and so also those that a call will read.
void EditWords(const ModelEdit& edit, bool add, bool every, ForgedModel::StoredArray& array) {
  const size_t width = std::min<size_t>(array.bytes.size(), 4);
  const size_t step = every ? std::max<size_t>(array.element_size, 4) : array.bytes.size();
  if (width == 0) return;
  for (size_t at = size_t{edit.place} * 4 % step; at + width <= array.bytes.size(); at += step) {
    uint32_t word = 0;
    std::memcpy(&word, &array.bytes[at], width);
    word = add ? word + static_cast<int8_t>(edit.value) : WordToWrite(edit.value);
    std::memcpy(&array.bytes[at], &word, width);
  }
}

void EditByte(const ModelEdit& edit, std::string& bytes) {
  if (!bytes.empty())
    bytes[bytes.size() - 1 - edit.place % bytes.size()] = static_cast<char>(edit.value);
}

enum EditKind : uint8_t {
  kSetWord,
  kSetField,
  kAddToWord,
  kAddToField,
  kSetByte,
  kResize,
  kCopyArray,
  kDropArray,
  kDropPart,
  kMovePart,
  kSetFileByte,  // Counted from the end, where the index is.
  kSetManifestByte,
  kEditKinds
};

size_t EditedPart(const ModelEdit& edit, const ForgedModel& model) {
  return edit.part < 128 ? model.parts.size() - 1 : edit.part % model.parts.size();
}

void ApplyEdit(const ModelEdit& edit, ForgedModel& model) {
  const auto part = model.parts.begin() + EditedPart(edit, model);
  if (part->arrays.empty()) return;
  const auto array = part->arrays.begin() + edit.array % part->arrays.size();
  const size_t elements = array->bytes.size() / array->element_size;
  switch (const int kind = edit.kind % kEditKinds) {
    case kSetWord:
    case kSetField:
    case kAddToWord:
    case kAddToField:
      return EditWords(edit, kind >= kAddToWord, kind == kSetField || kind == kAddToField, *array);
    case kSetByte:
      return EditByte(edit, array->bytes);
    case kResize:
      return array->bytes.resize(edit.place % (elements + 3) * array->element_size);
    case kCopyArray:
      array->bytes = part->arrays[edit.place % part->arrays.size()].bytes;
      return;
    case kDropArray:
      part->arrays.erase(array);
      return;
    case kDropPart:
      if (model.parts.size() > 1) model.parts.erase(part);
      return;
    case kMovePart:
      return std::iter_swap(part, model.parts.begin() + edit.place % model.parts.size());
    default:
      return;
  }
}

}  // namespace

void FuzzModel(absl::string_view input) {
  constexpr size_t kMostEdits = 8;
  const std::vector<ForgedModel>& originals = ForgedModel::Originals();
  ForgedModel model = originals[TakeChoice(input, originals.size())];
  const std::string subject = model.parts.back().name;
  std::vector<ModelEdit> edits(std::min(input.size() / sizeof(ModelEdit), kMostEdits));
  for (size_t i = 0; i < edits.size(); ++i) {
    std::memcpy(&edits[i], &input[i * sizeof(ModelEdit)], sizeof(ModelEdit));
    ApplyEdit(edits[i], model);
  }
  const std::string folder = model.Write([&](const std::string& file, std::string& bytes) {
    for (const ModelEdit& edit : edits) {
      const int kind = edit.kind % kEditKinds;
      if ((kind == kSetManifestByte && file == kManifestFile) ||
          (kind == kSetFileByte && file == model.parts[EditedPart(edit, model)].name)) {
        EditByte(edit, bytes);
      }
    }
  });
  const absl::Status loaded = LoadAndUse(folder, subject);
  FUZZ_CHECK(loaded.ok() || !edits.empty());
}

}  // namespace weft
