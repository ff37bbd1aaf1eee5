#ifndef WEFT_BUILD_BUILD_OPTIONS_H_
#define WEFT_BUILD_BUILD_OPTIONS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/parallel/communicator.h"
#include "corpus/cleaning.h"
#include "corpus/glossary.h"
#include "engines/registry/components.h"
#include "io/line_reader.h"
#include "text/text_processor.h"

namespace weft {

// What a build can be told not to take over from an earlier model. See Inheritance.
inline constexpr char kDropCorrections[] = "corrections";
inline constexpr char kDropGlossary[] = "glossary";
inline constexpr char kDropPlaceholders[] = "placeholders";
inline constexpr char kDropForgotten[] = "forgotten";

struct BuildOptions {
  // A pair of files, or `corpus`, or both.
  std::string source;
  std::string target;
  std::vector<std::string> corpus;
  // The dev set, given in the same ways. Without one, some training pairs are held out.
  std::string dev_source;
  std::string dev_target;
  std::vector<std::string> dev_corpus;
  std::string links;       // The user's own word alignment of `source` and `target`.
  GlossaryFiles glossary;  // Terms to force in every translation.
  InputOptions input;
  TextSettings text;
  CleaningOptions cleaning;
  // Whether a model of ordinary text gets a memory of its corpus. By default it does, unless an
  // earlier model was told not to.
  std::optional<bool> keep_pairs;
  std::vector<std::string> drop;

  std::vector<std::string> engines = {"combined", "crf"};
  Components components;  // Each with its options.

  bool keep_everything = false;  // See Training.
  Communicator comm;
  double checkpoint_seconds = 30;  // The work after which a finished pass is worth keeping.
  uint64_t seed = 1;
  std::string out;
  // An earlier model of the same text. Its parts and weights are taken as they are, except those
  // that `retrain` names and all that depend on them.
  std::string reuse;
  std::vector<std::string> retrain;

  // The settings as the user gave them. It goes into the manifest, and an interrupted build is
  // resumed only if it is the same.
  std::string description;

  bool has_dev_set() const { return !dev_source.empty() || !dev_corpus.empty(); }
};

}  // namespace weft

#endif  // WEFT_BUILD_BUILD_OPTIONS_H_
