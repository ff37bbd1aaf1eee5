#include "text/restore/tags.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace weft {
namespace {

// Half-open.
struct TagRange {
  size_t size() const { return end - begin; }

  size_t begin = 0;
  size_t end = 0;
};

class TagPlacer {
 public:
  TagPlacer(absl::Span<const Tag> tags, size_t source_size, const Draft& draft)
      : tags_(tags), source_size_(source_size), draft_(draft) {}

  std::vector<PlacedTag> Run() {
    PlaceChildren({0, tags_.size()}, {0, source_size_}, {0, draft_.size()}, 0);
    return std::move(placed_);
  }

 private:
  // A pair or a void tag, and the words that it goes around.
  struct Element {
    size_t tag;
    TagRange words;
  };

  // Places `children`, which lay among the tokens `source`, among the words `target`.
  void PlaceChildren(TagRange children, TagRange source, TagRange target, int depth) {
    constexpr int kDeepest = 32;  // Pairs below this only keep their order.
    std::vector<Element> elements;
    for (size_t i = children.begin; i < children.end; ++i) {
      const Tag& tag = tags_[i];
      if (tag.is_void || (tag.partner > i && depth < kDeepest)) {
        elements.push_back({i, {}});
        i = tag.partner;
        continue;
      }
      const size_t cut = Cut(tag.position, source, target);
      PlaceElements(std::exchange(elements, {}), {source.begin, tag.position}, {target.begin, cut},
                    depth);
      placed_.push_back({i, cut});
      source.begin = tag.position;
      target.begin = cut;
    }
    PlaceElements(std::move(elements), source, target, depth);
  }

  void PlaceElements(std::vector<Element> elements, TagRange source, TagRange target, int depth) {
    if (elements.empty()) return;
    // Short pairs choose first, or a long one could take the only word of its neighbour.
    std::stable_sort(elements.begin(), elements.end(), [&](const Element& a, const Element& b) {
      return Held(a.tag).size() < Held(b.tag).size();
    });
    // For each word, the end of the element that has it; 0 if none has.
    std::vector<size_t> taken(target.end - target.begin);
    for (Element& element : elements) {
      const TagRange held = Held(element.tag);
      const bool all =
          held.begin == source.begin && held.end == source.end && held.begin < held.end;
      element.words = all ? target : BestWords(held, target, taken);
      Take(element.words, target, taken);
    }
    // A pair whose words were lost still needs one: that which stands where they would.
    for (Element& element : elements) {
      const TagRange held = Held(element.tag);
      if (element.words.begin < element.words.end || held.begin == held.end) continue;
      const size_t cut = Cut(held.begin, source, target);
      for (const size_t word : {cut, cut - 1}) {
        if (word < target.begin || word >= target.end || taken[word - target.begin] != 0 ||
            draft_[word].constraint != nullptr || !IsWordLike(KindOf(draft_[word].token))) {
          continue;
        }
        element.words = {word, word + 1};
        Take(element.words, target, taken);
        break;
      }
    }
    for (Element& element : elements) {
      if (element.words.begin < element.words.end) continue;
      size_t cut = Cut(tags_[element.tag].position, source, target);
      if (cut > target.begin) cut = std::max(cut, taken[cut - 1 - target.begin]);
      element.words = {cut, cut};
    }
    std::sort(elements.begin(), elements.end(), [](const Element& a, const Element& b) {
      return std::tie(a.words.begin, a.words.end, a.tag) <
             std::tie(b.words.begin, b.words.end, b.tag);
    });
    for (const auto& [tag, words] : elements) {
      placed_.push_back({tag, words.begin});
      if (tags_[tag].is_void) continue;
      PlaceChildren({tag + 1, tags_[tag].partner}, Held(tag), words, depth + 1);
      placed_.push_back({tags_[tag].partner, words.end});
    }
  }

  // A pair does not end between "l'" and its noun.
  void Take(TagRange& words, TagRange target, std::vector<size_t>& taken) const {
    if (words.begin < words.end && words.end < target.end && taken[words.end - target.begin] == 0 &&
        draft_[words.end].constraint == nullptr &&
        KindOf(draft_[words.end - 1].token) == TokenKind::kWord &&
        draft_[words.end - 1].token.back() == '\'') {
      ++words.end;
    }
    for (size_t i = words.begin; i < words.end; ++i) taken[i - target.begin] = words.end;
  }

  TagRange Held(size_t tag) const {
    return {tags_[tag].position, tags_[tags_[tag].partner].position};
  }

  size_t Cut(size_t position, TagRange source, TagRange target) const {
    if (position == source.begin) return target.begin;
    if (position == source.end) return target.end;
    return BestCut(draft_, position, source_size_, target.begin, target.end);
  }

  // The shortest run of free words with the most links into `held` and the fewest elsewhere.
  TagRange BestWords(TagRange held, TagRange target, const std::vector<size_t>& taken) const {
    TagRange best;
    int best_score = 0;
    int score = 0;
    for (size_t i = target.begin, begin = i; i < target.end; ++i) {
      const std::vector<int>& sources = draft_[i].sources;
      const size_t inside = std::count_if(sources.begin(), sources.end(), [&](size_t source) {
        return source >= held.begin && source < held.end;
      });
      if (!sources.empty()) score += inside == sources.size() ? 3 : inside > 0 ? 1 : -2;
      if (score <= 0 || taken[i - target.begin] != 0) {
        score = 0;
        begin = i + 1;
      } else if (score > best_score) {
        best_score = score;
        best = {begin, i + 1};
      }
    }
    return best;
  }

  const absl::Span<const Tag> tags_;
  const size_t source_size_;
  const Draft& draft_;
  std::vector<PlacedTag> placed_;
};

}  // namespace

std::vector<PlacedTag> PlaceTags(absl::Span<const Tag> tags, size_t source_size,
                                 const Draft& draft) {
  std::vector<PlacedTag> placed = TagPlacer(tags, source_size, draft).Run();
  std::vector<size_t> positions(tags.size());
  for (const PlacedTag& place : placed) positions[place.tag] = place.position;
  const auto is_empty_emphasis = [&](const PlacedTag& place) {
    const Tag& tag = tags[place.tag];
    return tag.emphasis && tag.partner != place.tag && positions[tag.partner] == place.position &&
           tags[tag.partner].position != tag.position;
  };
  placed.erase(std::remove_if(placed.begin(), placed.end(), is_empty_emphasis), placed.end());
  return placed;
}

}  // namespace weft
