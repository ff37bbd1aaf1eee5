#ifndef WEFT_TESTS_LIB_BUILD_TOY_MODEL_H_
#define WEFT_TESTS_LIB_BUILD_TOY_MODEL_H_

#include <memory>

#include "build/builder.h"
#include "model/model.h"
#include "tests/support/toy_language.h"

namespace weft {

// Options for a quick build into folder/model, from toy pairs that are written into `folder`.
inline BuildOptions ToyBuildOptions(const TempDir& folder, size_t pairs = 300) {
  const ToyText text = MakeToyText(pairs, 1);
  BuildOptions options;
  options.source = folder.Write("train.en", JoinLines(text.source) + "walking\n");
  options.target = folder.Write("train.fr", JoinLines(text.target) + "marche\n");
  const ToyText dev = MakeToyText(10, 2);  // Too few to tune on.
  options.dev_source = folder.Write("dev.en", JoinLines(dev.source));
  options.dev_target = folder.Write("dev.fr", JoinLines(dev.target));
  options.text = {"en", "fr", /*tokenized=*/true};
  std::get<ClassesComponent>(options.components).classes = 12;
  options.out = folder.Path("model");
  return options;
}

inline const Model& ToyModel() {
  static const std::shared_ptr<const Model> model = [] {
    const TempDir folder;
    const BuildOptions options = ToyBuildOptions(folder);
    Must(BuildModel(options));
    return Must(Model::Load(options.out));
  }();
  return *model;
}

}  // namespace weft

#endif  // WEFT_TESTS_LIB_BUILD_TOY_MODEL_H_
