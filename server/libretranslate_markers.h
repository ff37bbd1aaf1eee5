#ifndef WEFT_SERVER_LIBRETRANSLATE_MARKERS_H_
#define WEFT_SERVER_LIBRETRANSLATE_MARKERS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// Weblate hides each tag and placeholder of a text behind a marker such as "[X12X]". This gives a
// model tags and placeholders in their place, and puts the markers back into its translations.
//
// A marker that touches the start of a word pairs with a later one that touches the end of a word.
// Any other stands for a word. Each may hide a "%s", so all come back in the source's order.
class ClientMarkers {
 public:
  // Rewrites the markers of `text`.
  explicit ClientMarkers(std::string& text);

  std::string Restore(absl::string_view translation) const;

 private:
  class Restorer;

  struct Marker {
    std::string written;
    size_t partner = 0;  // The other of its pair; itself if there is none.
  };

  std::vector<Marker> markers_;
};

}  // namespace weft

#endif  // WEFT_SERVER_LIBRETRANSLATE_MARKERS_H_
