mod maps;
mod papers;
