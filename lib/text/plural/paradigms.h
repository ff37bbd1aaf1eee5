#ifndef WEFT_TEXT_PLURAL_PARADIGMS_H_
#define WEFT_TEXT_PLURAL_PARADIGMS_H_

#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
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
  using WordTest = absl::FunctionRef<bool(absl::string_view)>;

  void Add(const Paradigm& paradigm, double count);

  // The paradigms that `word` may be a form of, in whichever case. `exists` tells the words of the
  // language.
  std::vector<Guess> Of(const std::string& word, WordTest exists) const;

 private:
  struct Declension {
    double count = 0;
    std::map<std::string, double> by_last_letter;  // Of the stem.
  };

  // How well `word` fits a paradigm: 1 if it is among the forms, and less if it ends otherwise.
  double Kinship(absl::string_view word, const Paradigm& forms) const;

  absl::flat_hash_map<std::string, std::map<Paradigm, double>> seen_;  // By each of their forms.
  std::map<Paradigm, Declension> declensions_;                         // By their endings.
  std::set<std::string, std::less<>> endings_;
  double total_ = 0;
};

}  // namespace weft

#endif  // WEFT_TEXT_PLURAL_PARADIGMS_H_
