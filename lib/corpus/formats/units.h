#ifndef WEFT_CORPUS_FORMATS_UNITS_H_
#define WEFT_CORPUS_FORMATS_UNITS_H_

#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "base/memory/spool.h"
#include "corpus/formats/column_labels.h"
#include "corpus/formats/pair_sink.h"

namespace weft {

// Adds a line to a context, unless `part` is blank. Many units may share a part, so one that would
// make the context long is left out.
void AddContextPart(absl::string_view part, std::string& context);

// Units whose texts each name their language, as in TMX. They are held until the whole file has
// shown which variety of each language is to be read.
class Units {
 public:
  struct Text {
    std::string language;
    std::string text;
    Standing standing = Standing::kUnmarked;
  };

  // The languages of a file that does not name them.
  static constexpr absl::string_view kUnnamedSource = "source";
  static constexpr absl::string_view kUnnamedTarget = "target";

  explicit Units(PairSink& sink) : sink_(sink), spool_(sink.spill_folder()) {}

  // `standing` is that of the unit as a whole. With `synonyms`, the texts of a language are chosen
  // among as in PairSink::AddEntry(). Otherwise the first is taken.
  void Add(absl::Span<const Text> texts, uint64_t line, Standing standing = Standing::kUnmarked,
           bool synonyms = false, const TextUse& use = {});

  // The tag for a field's value, such as "fr_FR" or "French". Any other value is its own tag.
  const std::string& TagOf(absl::string_view value);

  // Sets the `tags` of a unit's source and target from a field that names languages. One that does
  // not say which text it is about, such as "locale", is about the target, unless it names the
  // source's language throughout the file. If `reversed`, --columns has made the file's target the
  // unit's source.
  void NoteLanguages(const FieldLabel& field, absl::string_view value, bool reversed,
                     std::array<std::string, 2>& tags);

  // Gives the pairs to the sink. Fails if there are units, and none has both languages.
  absl::Status Finish();

 private:
  struct Tag {
    std::string name;
    // As LanguageFit() has them, but negative for another script or region.
    int source_fit = 0;
    int target_fit = 0;
    size_t count = 0;
  };
  struct Head;

  uint32_t TagNumber(const std::string& name);
  void KeepOneVariety(bool source);
  void Give(absl::Span<const std::pair<uint32_t, Wording>> texts, const Head& head,
            const TextUse& use);

  PairSink& sink_;
  Spool spool_;
  std::vector<Tag> tags_;
  absl::flat_hash_map<std::string, uint32_t> numbers_;
  absl::flat_hash_map<std::string, std::string> tags_of_values_;
  bool locales_are_targets_ = false;
  bool any_fits_ = false;  // Some unit has had both languages.
};

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_UNITS_H_
