mod batch;
mod global;
mod link_forms;
mod local;
