#include "engines/combined/phrase/extraction.h"

#include <algorithm>
#include <climits>

namespace weft {
namespace {

// The first and last position on the other side that a word, or a run of words, is linked to.
struct Reach {
  int first = INT_MAX;
  int last = -1;

  bool linked() const { return last >= 0; }
  void Add(Reach other) {
    first = std::min(first, other.first);
    last = std::max(last, other.last);
  }
};

class Extractor {
 public:
  Extractor(int source_size, int target_size, absl::Span<const Link> links)
      : source_size_(source_size),
        target_size_(target_size),
        links_(links),
        of_source_(source_size),
        of_target_(target_size) {
    for (const Link link : links) {
      of_source_[link.source].Add({link.target, link.target});
      of_target_[link.target].Add({link.source, link.source});
    }
  }

  std::vector<ExtractedPhrase> Run(int max_source_length, int max_target_length) const {
    std::vector<ExtractedPhrase> phrases;
    for (int begin = 0; begin < source_size_; ++begin) {
      Reach target;
      for (int end = begin + 1; end <= std::min(source_size_, begin + max_source_length); ++end) {
        target.Add(of_source_[end - 1]);
        if (!target.linked()) continue;
        if (target.last - target.first >= max_target_length) break;
        const Segment core = {begin, end, target.first, target.last + 1};
        if (IsConsistent(core)) AddWithUnlinkedEdges(core, max_target_length, phrases);
      }
    }
    return phrases;
  }

 private:
  bool IsConsistent(const Segment& span) const {
    return std::all_of(&of_target_[span.target_begin], of_target_.data() + span.target_end,
                       [&](Reach source) {
                         return source.first >= span.source_begin && source.last < span.source_end;
                       });
  }

  void AddWithUnlinkedEdges(const Segment& core, int max_length,
                            std::vector<ExtractedPhrase>& phrases) const {
    int lowest = core.target_begin;
    while (lowest > 0 && !of_target_[lowest - 1].linked()) --lowest;
    int highest = core.target_end;
    while (highest < target_size_ && !of_target_[highest].linked()) ++highest;
    ExtractedPhrase phrase;
    phrase.after_previous = AfterPrevious(core, lowest > 0 ? of_target_[lowest - 1].last : -1);
    phrase.before_next =
        BeforeNext(core, highest < target_size_ ? of_target_[highest].first : source_size_);
    for (int begin = core.target_begin; begin >= std::max(lowest, core.target_end - max_length);
         --begin) {
      phrase.links = {};
      for (const Link link : links_) {
        if (link.source < core.source_begin || link.source >= core.source_end) continue;
        phrase.links.Add(link.source - core.source_begin, link.target - begin);
      }
      for (int end = core.target_end; end <= std::min(highest, begin + max_length); ++end) {
        phrase.span = {core.source_begin, core.source_end, begin, end};
        phrases.push_back(phrase);
      }
    }
  }

  // Whether every linked source word in [begin, end) is translated before, or after, the phrase.
  bool AllTranslated(int begin, int end, const Segment& span, bool before) const {
    return std::all_of(of_source_.begin() + begin, of_source_.begin() + end, [&](Reach target) {
      return !target.linked() ||
             (before ? target.first < span.target_begin : target.last >= span.target_end);
    });
  }

  // `previous` and `next` are the source positions of the neighbouring linked target words.
  Orientation AfterPrevious(const Segment& span, int previous) const {
    if (previous < span.source_begin) {
      return AllTranslated(previous + 1, span.source_begin, span, true) ? kMonotone : kJumpRight;
    }
    return AllTranslated(span.source_end, previous, span, true) ? kSwap : kJumpLeft;
  }

  Orientation BeforeNext(const Segment& span, int next) const {
    if (next >= span.source_end) {
      return AllTranslated(span.source_end, next, span, false) ? kMonotone : kJumpRight;
    }
    return AllTranslated(next + 1, span.source_begin, span, false) ? kSwap : kJumpLeft;
  }

  const int source_size_;
  const int target_size_;
  const absl::Span<const Link> links_;
  std::vector<Reach> of_source_;
  std::vector<Reach> of_target_;
};

}  // namespace

std::vector<ExtractedPhrase> ExtractPhrases(int source_size, int target_size,
                                            absl::Span<const Link> links, int max_source_length,
                                            int max_target_length) {
  return Extractor(source_size, target_size, links).Run(max_source_length, max_target_length);
}

}  // namespace weft
