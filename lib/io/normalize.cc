#include "io/normalize.h"

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/utf8.h>

#include <array>
#include <cstdint>
#include <cstring>

#include "base/byte_flags.h"

namespace weft {
namespace {

// An automaton over bytes. A byte's row holds its successor for every state, six bits each, and a
// state is its own offset in the row, so a step is one shift.
enum NfcState : uint64_t {
  kNfcUnsure = 0,
  kNfcBetween = 6,
  kNfcOneMore = 12,
  kNfcTwoMore = 18,
  kNfcAfterE2 = 24,
  kNfcAfterE280 = 30,
};

constexpr std::array<uint64_t, 256> MakeNfcRows() {
  std::array<uint64_t, 256> rows = {};
  const auto allow = [&rows](uint64_t from, int first, int last, uint64_t to) {
    for (int byte = first; byte <= last; ++byte) rows[byte] |= to << from;
  };
  allow(kNfcBetween, 0x00, 0x7F, kNfcBetween);
  allow(kNfcBetween, 0xC2, 0xCB, kNfcOneMore);  // U+0080 to U+02FF.
  allow(kNfcBetween, 0xD0, 0xD1, kNfcOneMore);  // U+0400 to U+047F.
  allow(kNfcBetween, 0xE4, 0xE9, kNfcTwoMore);  // U+4000 to U+9FFF.
  allow(kNfcBetween, 0xE2, 0xE2, kNfcAfterE2);
  allow(kNfcAfterE2, 0x80, 0x80, kNfcAfterE280);
  allow(kNfcAfterE280, 0x82, 0xBF, kNfcBetween);  // U+2002 to U+203F.
  allow(kNfcTwoMore, 0x80, 0xBF, kNfcOneMore);
  allow(kNfcOneMore, 0x80, 0xBF, kNfcBetween);
  return rows;
}

constexpr std::array<uint64_t, 256> kNfcRows = MakeNfcRows();

}  // namespace

bool IsPlainlyNormalized(absl::string_view text) {
  uint64_t state = kNfcBetween;
  const auto read = [&](absl::string_view bytes) {
    for (const unsigned char byte : bytes) state = kNfcRows[byte] >> (state & 63);
  };
  // A run of ASCII leads where its first byte does.
  for (std::array<uint64_t, 4> block; text.size() >= sizeof block;) {
    std::memcpy(block.data(), text.data(), sizeof block);
    const bool ascii = ((block[0] | block[1] | block[2] | block[3]) & EachByte(0x80)) == 0;
    read({text.data(), ascii ? 1 : sizeof block});
    text.remove_prefix(sizeof block);
  }
  read(text);
  return (state & 63) == kNfcBetween;
}

std::vector<absl::string_view> NormalizableParts(absl::string_view text) {
  constexpr size_t kLongestSequence = 256;
  UErrorCode error = U_ZERO_ERROR;
  const icu::Normalizer2* composer = icu::Normalizer2::getNFCInstance(error);
  if (text.size() <= kLongestSequence || U_FAILURE(error)) return {text};
  std::vector<absl::string_view> parts;
  size_t part = 0;
  size_t sequence = 0;
  const auto end_sequence = [&](size_t end) {
    if (end - sequence > kLongestSequence) {
      parts.push_back(text.substr(part, sequence - part));
      part = end;
    }
    sequence = end;
  };
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
  for (size_t at = 0; at < text.size();) {
    const size_t begin = at;
    UChar32 code = 0;
    U8_NEXT_OR_FFFD(bytes, at, text.size(), code);
    if (composer->hasBoundaryBefore(code) != 0) end_sequence(begin);
  }
  end_sequence(text.size());
  parts.push_back(text.substr(part));
  return parts;
}

absl::string_view Normalize(absl::string_view text, std::string& storage) {
  if (IsPlainlyNormalized(text) || text.size() > INT32_MAX) return text;
  UErrorCode error = U_ZERO_ERROR;
  const icu::Normalizer2* composer = icu::Normalizer2::getNFCInstance(error);
  if (U_FAILURE(error)) return text;
  const char* done = text.data();
  for (const absl::string_view part : NormalizableParts(text)) {
    const icu::StringPiece piece(part.data(), static_cast<int32_t>(part.size()));
    if (composer->isNormalizedUTF8(piece, error) != 0) continue;
    if (done == text.data()) storage.clear();
    storage.append(done, part.data());
    icu::StringByteSink<std::string> sink(&storage);
    composer->normalizeUTF8(0, piece, sink, nullptr, error);
    done = part.end();
  }
  if (done == text.data() || U_FAILURE(error)) return text;
  return storage.append(done, text.end());
}

std::string Normalize(absl::string_view text) {
  std::string storage;
  return std::string(Normalize(text, storage));
}

}  // namespace weft
