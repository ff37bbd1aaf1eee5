#ifndef WEFT_TEXT_PLURAL_PARADIGMS_H_
#define WEFT_TEXT_PLURAL_PARADIGMS_H_

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"

namespace weft {

// A word as it is written with a number of each plural category: "файл", "файла", "файлов". One
// word has a paradigm for each case that a sentence can put it in.
using Paradigm = std::vector<std::string>;

// A paradigm's endings, parted by spaces: " а ов". Words that are declined alike share them.
std::string EndingsOf(const Paradigm& paradigm);

// The paradigms that a corpus has shown, and by analogy with those the paradigms of other words.
class Paradigms {
 public:
  struct Guess {
    Paradigm forms;
    double weight = 0;  // Roughly, how often it would have been seen.
  };
  using WordTest = std::function<bool(absl::string_view)>;

  // `seen` has how often the corpus showed each. `exists` tells the words of the language.
  Paradigms(const std::map<Paradigm, double>& seen, WordTest exists);

  // The paradigms that `word` may be a form of, in whichever case.
  std::vector<Guess> Of(const std::string& word) const;

 private:
  // A stem, and for each of `endings_` whether it makes a word with that.
  struct Stem {
    char32_t last_letter = 0;
    std::vector<bool> takes;
  };

  Stem Describe(absl::string_view stem) const;

  // How much the known stems of a declension speak for another stem's belonging to it.
  static double Support(const std::vector<Stem>& known, const Stem& stem);

  // Adds the paradigms that the declensions give this stem, where the language bears them out.
  void AddAnalogies(absl::string_view stem, std::map<Paradigm, double>& analogies) const;

  // How well `word` fits a paradigm: 1 if it is among the forms, and less if it ends otherwise.
  double Kinship(absl::string_view word, const Paradigm& forms) const;

  WordTest exists_;
  absl::flat_hash_map<std::string, std::map<Paradigm, double>> seen_;  // By each of their forms.
  std::map<Paradigm, std::vector<Stem>> declensions_;                  // By their endings.
  std::set<std::string, std::less<>> endings_;
  double stem_count_ = 0;
};

}  // namespace weft

#endif  // WEFT_TEXT_PLURAL_PARADIGMS_H_
