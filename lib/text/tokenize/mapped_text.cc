#include "text/tokenize/mapped_text.h"

#include <unicode/bytestream.h>
#include <unicode/edits.h>
#include <unicode/normalizer2.h>

#include <algorithm>
#include <utility>

#include "base/utf8.h"
#include "io/normalize.h"

namespace weft {

void MappedText::Reset(absl::string_view original) {
  text = std::string(original);
  original_.clear();
  origins_.clear();
}

void MappedText::Apply(const std::vector<TextEdit>& edits) {
  if (edits.empty()) return;
  std::string edited;
  std::vector<uint32_t> origins;
  origins.reserve(text.size() + 1);
  const auto origin = [&](size_t at) { return origins_.empty() ? at : origins_[at]; };
  size_t done = 0;
  const auto keep = [&](size_t end) {
    edited.append(text, done, end - done);
    for (; done < end; ++done) origins.push_back(origin(done));
  };
  for (const TextEdit& edit : edits) {
    keep(edit.offset);
    edited += edit.replacement;
    origins.resize(edited.size(), origin(done));
    done += edit.size;
  }
  keep(text.size());
  origins.push_back(origin(done));
  if (origins_.empty()) original_ = text;
  text = std::move(edited);
  origins_ = std::move(origins);
}

void MappedText::ComposeAccents() {
  std::string composed;
  if (Normalize(text, composed).data() == text.data()) return;
  UErrorCode error = U_ZERO_ERROR;
  std::vector<TextEdit> edits;
  for (const absl::string_view part : NormalizableParts(text)) {
    composed.clear();
    icu::StringByteSink<std::string> sink(&composed);
    icu::Edits changes;
    icu::Normalizer2::getNFCInstance(error)->normalizeUTF8(
        0, {part.data(), static_cast<int32_t>(part.size())}, sink, &changes, error);
    for (icu::Edits::Iterator change = changes.getFineChangesIterator(); change.next(error) != 0;) {
      edits.push_back({static_cast<size_t>(part.data() - text.data() + change.sourceIndex()),
                       static_cast<size_t>(change.oldLength()),
                       composed.substr(change.destinationIndex(), change.newLength())});
    }
  }
  if (U_SUCCESS(error)) Apply(edits);
}

ByteRange MappedText::Origin(absl::string_view part) const {
  const size_t begin = part.data() - text.data();
  if (origins_.empty()) return {begin, begin + part.size()};
  return {origins_[begin], origins_[begin + part.size()]};
}

void CountCodePoints(absl::string_view text, std::vector<TextSpan>& spans) {
  if (std::all_of(text.begin(), text.end(), [](char byte) { return (byte & 0x80) == 0; })) return;
  std::vector<int32_t> before;  // For each byte, the code points before its own.
  before.reserve(text.size() + 1);
  int32_t count = 0;
  for (; before.size() < text.size(); ++count) {
    const size_t size = std::max<size_t>(1, Utf8Length(text.substr(before.size())));
    before.insert(before.end(), size, count);
  }
  before.push_back(count);
  for (TextSpan& span : spans) span = {before[span.begin], before[span.end]};
}

}  // namespace weft
