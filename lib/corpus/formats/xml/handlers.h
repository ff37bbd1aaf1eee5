#ifndef WEFT_CORPUS_FORMATS_XML_HANDLERS_H_
#define WEFT_CORPUS_FORMATS_XML_HANDLERS_H_

#include <memory>

#include "corpus/formats/pair_sink.h"
#include "corpus/formats/units.h"
#include "corpus/formats/xml/parser.h"

namespace weft {

// What a format's handler works with. All three outlive it.
struct XmlJob {
  XmlParser& parser;
  Units& units;
  PairSink& sink;
};

// Each gets the whole document, from its root on.
std::unique_ptr<XmlHandler> NewTmxHandler(const XmlJob& job);
std::unique_ptr<XmlHandler> NewTbxHandler(const XmlJob& job);
std::unique_ptr<XmlHandler> NewXliffHandler(const XmlJob& job);
std::unique_ptr<XmlHandler> NewQtHandler(const XmlJob& job);

// The most texts in a unit.
inline constexpr size_t kMostUnitTexts = 1000;

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_XML_HANDLERS_H_
