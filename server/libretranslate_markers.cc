#include "server/libretranslate_markers.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// What stands before and after a marker's number.
struct MarkerSpelling {
  absl::string_view before;
  absl::string_view after;
};

// Weft keeps such a placeholder in order, as it does "{}". The tags are numbered ones.
constexpr MarkerSpelling kWordMarker = {"{:X", "}"};
constexpr MarkerSpelling kOpeningMarker = {"<00", ">"};
constexpr MarkerSpelling kClosingMarker = {"</00", ">"};
// A client's text that happens to have one of Weft's spellings is a marker too.
constexpr MarkerSpelling kMarkerSpellings[] = {
    {"[X", "X]"}, kWordMarker, kOpeningMarker, kClosingMarker};

struct FoundMarker {
  size_t begin = 0;
  size_t end = 0;
  uint32_t number = 0;
  bool closes = false;
};

std::vector<FoundMarker> FindClientMarkers(absl::string_view text) {
  std::vector<FoundMarker> found;
  for (size_t at = 0; (at = text.find_first_of("[{<", at)) != text.npos; ++at) {
    for (const auto& [before, after] : kMarkerSpellings) {
      if (!absl::StartsWith(text.substr(at), before)) continue;
      const size_t first = at + before.size();
      const size_t last = std::min(text.size(), text.find_first_not_of("0123456789", first));
      uint32_t number = 0;
      if (absl::StartsWith(text.substr(last), after) &&
          absl::SimpleAtoi(text.substr(first, last - first), &number)) {
        found.push_back({at, last + after.size(), number, before == kClosingMarker.before});
      }
    }
  }
  return found;
}

// What the markers that touch each other in text[begin, end) touch on either side.
struct MarkerEdges {
  bool word_end = false;
  bool word_start = false;
};

MarkerEdges EdgesOf(absl::string_view text, size_t begin, size_t end, size_t count) {
  const char32_t before = CharacterBefore(text, begin).code;
  const char32_t after = CharacterAt(text, end).code;
  // Inside a word, a lone marker is more likely a line break than a tag that opens.
  return {IsWordCharacter(before) || IsSentenceTerminal(before) || IsOneOf(before, U",:;)]”’»…"),
          (IsWordCharacter(after) || IsOneOf(after, U"(“‘«¿¡")) &&
              (!ContinuesWord(before) || count > 1)};
}

}  // namespace

ClientMarkers::ClientMarkers(std::string& text) {
  constexpr size_t kDeepest = 16;
  const std::vector<FoundMarker> found = FindClientMarkers(text);
  if (found.empty()) return;
  for (const FoundMarker& each : found)
    markers_.push_back({text.substr(each.begin, each.end - each.begin), markers_.size()});

  std::vector<size_t> open;
  const auto pair_up = [&](size_t marker, bool may_close, bool may_open) {
    if (may_close && !open.empty()) {
      markers_[marker].partner = open.back();
      markers_[open.back()].partner = marker;
      open.pop_back();
    } else if (may_open && open.size() < kDeepest) {
      open.push_back(marker);
    }
  };
  for (size_t first = 0, last = 0; first < found.size(); first = last) {
    for (++last; last < found.size() && found[last].begin == found[last - 1].end;) ++last;
    const size_t count = last - first;
    const MarkerEdges edges = EdgesOf(text, found[first].begin, found[last - 1].end, count);
    if (edges.word_end || edges.word_start) {
      const size_t closed = first + (edges.word_end ? open.size() : 0);
      for (size_t i = first; i < last; ++i) pair_up(i, i < closed, edges.word_start);
    } else if (count % 2 == 0) {
      // In "<b>%s of %s</b>" a placeholder is the word that a tag touches. "<b>%s</b>" is whole.
      pair_up(open.empty() ? first : last - 1, true, true);
    }
  }

  std::string rewritten;
  size_t done = 0;
  for (size_t i = 0; i < found.size(); done = found[i++].end) {
    const size_t partner = markers_[i].partner;
    // Without a space, the words in "</p><p>" would be read as one.
    const bool parts =
        partner > i && i > 0 && found[i].begin == done && markers_[i - 1].partner < i - 1;
    const auto [before, after] = partner == i  ? kWordMarker
                                 : partner > i ? kOpeningMarker
                                               : kClosingMarker;
    absl::StrAppend(&rewritten, parts ? " " : text.substr(done, found[i].begin - done), before,
                    std::min(i, partner), after);
  }
  text = rewritten.append(text, done);
}

// An item is a marker without a partner, or a pair with all that it holds. Where a translation has
// changed the order of items, they exchange their places, so each pair keeps its own words.
class ClientMarkers::Restorer {
 public:
  Restorer(const std::vector<Marker>& markers, absl::string_view text) : markers_(markers) {
    size_t done = 0;
    for (const FoundMarker& each : FindClientMarkers(text)) {
      if (each.number >= markers.size()) continue;
      order_.push_back(each.closes ? markers[each.number].partner : each.number);
      gaps_.push_back(text.substr(done, each.begin - done));
      done = each.end;
    }
    gaps_.push_back(text.substr(done));
  }

  std::string Run() {
    if (FindPlaces()) {
      WriteItems(0, markers_.size(), 0, order_.size());
      return std::move(text_);
    }
    for (size_t i = 0; i < order_.size(); ++i)
      absl::StrAppend(&text_, gaps_[i], markers_[order_[i]].written);
    return absl::StrCat(text_, gaps_.back());
  }

 private:
  // False unless each marker comes once and the pairs nest. The branches that an ICU message gains
  // repeat their markers.
  bool FindPlaces() {
    if (order_.size() != markers_.size()) return false;
    places_.assign(order_.size(), order_.size());
    std::vector<size_t> open;
    for (size_t place = 0; place < order_.size(); ++place) {
      const size_t marker = order_[place];
      const size_t partner = markers_[marker].partner;
      if (std::exchange(places_[marker], place) != order_.size()) return false;
      if (partner > marker) open.push_back(marker);
      if (partner >= marker) continue;
      if (open.empty() || open.back() != partner) return false;
      open.pop_back();
    }
    return true;
  }

  // Writes the items among markers [first, last) with the text around places [begin, end). A word
  // that has strayed out of its pair, or into another, goes back.
  void WriteItems(size_t first, size_t last, size_t begin, size_t end) {
    std::vector<size_t> items;
    for (size_t item = first; item < last; item = markers_[item].partner + 1) items.push_back(item);
    auto next = items.begin();
    absl::StrAppend(&text_, gaps_[begin]);
    for (size_t place = begin; place < end;) {
      const bool own = std::binary_search(items.begin(), items.end(), order_[place]);
      if (own) WriteItem(*next++);
      place = places_[markers_[order_[place]].partner] + 1;
      const bool spaced = absl::StartsWith(gaps_[place], " ") || gaps_[place].empty();
      if (!own && spaced && absl::EndsWith(text_, " ")) text_.pop_back();
      absl::StrAppend(&text_, gaps_[place]);
    }
    for (; next != items.end(); ++next) {
      text_ += ' ';
      WriteItem(*next);
    }
  }

  void WriteItem(size_t item) {
    const size_t partner = markers_[item].partner;
    text_ += markers_[item].written;
    if (partner == item) return;
    WriteItems(item + 1, partner, places_[item] + 1, places_[partner]);
    text_ += markers_[partner].written;
  }

  const std::vector<Marker>& markers_;
  std::vector<size_t> order_;            // The marker at each place of the translation.
  std::vector<size_t> places_;           // The reverse.
  std::vector<absl::string_view> gaps_;  // The text before each place, and after the last.
  std::string text_;
};

std::string ClientMarkers::Restore(absl::string_view translation) const {
  return Restorer(markers_, translation).Run();
}

}  // namespace weft
