#include "build/build_options.h"
#include "engines/combined/coverage.h"
#include "engines/combined/phrase/phrase_table.h"
#include "trainer/commands.h"

namespace weft {

void AddCombinedFlags(Command build, BuildOptions* options) {
  CombinedBuildOptions& combined = options->combined;
  const char* group = "The combined engine";
  build.Add("--max-phrase-length", &combined.max_phrase_length, "Source words in a phrase pair")
      .Shown("N")
      .Range(1, kMaxPhraseLength)
      .Group(group);
  build.Add("--table-limit", &combined.table_limit, "Translations kept for each source phrase")
      .Shown("N")
      .Range(1, 1000)
      .Group(group);
  build
      .Add("--distortion-limit", &combined.distortion_limit,
           "The longest jump between phrases (default: chosen from the data)")
      .Shown("N")
      .Range(0, Coverage::kWidth - 1)
      .Group(group);
}

}  // namespace weft
