mod files;
mod points;
mod polygons;
mod styles;
