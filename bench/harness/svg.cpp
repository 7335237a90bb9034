#include "bench/harness/svg.hpp"

#include <fmt/core.h>

#include <stdexcept>

namespace attune::bench {

Svg::Svg(const char* title) : root_(document_.append_child("svg")) {
  root_.append_attribute("xmlns") = "http://www.w3.org/2000/svg";
  root_.append_attribute("font-family") = "Helvetica, Arial, sans-serif";
  root_.append_attribute("font-size") = 13;
  root_.append_child("title").text() = title;
  background_ = box(0, 0, 0, 0, "#f6f8fa");
  background_.append_attribute("rx") = 8;
}

pugi::xml_node Svg::box(double x, double y, double width, double height, const char* fill) {
  pugi::xml_node node = element("rect", x, y, fill);
  node.append_attribute("width") = width;
  node.append_attribute("height") = height;
  return node;
}

pugi::xml_node Svg::text(double x, double baseline, const std::string& words, const char* fill) {
  pugi::xml_node node = element("text", x, baseline, fill);
  node.text() = words.c_str();
  return node;
}

void Svg::save(double width, double height, const std::filesystem::path& file) {
  background_.attribute("width") = width;
  background_.attribute("height") = height;
  root_.append_attribute("width") = width;
  root_.append_attribute("height") = height;
  root_.append_attribute("viewBox") = fmt::format("0 0 {} {}", width, height).c_str();
  if (!document_.save_file(file.c_str(), "")) {
    throw std::runtime_error("cannot write the chart to " + file.string());
  }
}

pugi::xml_node Svg::element(const char* name, double x, double y, const char* fill) {
  pugi::xml_node node = root_.append_child(name);
  node.append_attribute("x") = x;
  node.append_attribute("y") = y;
  node.append_attribute("fill") = fill;
  return node;
}

}  // namespace attune::bench
