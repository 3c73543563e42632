create table users (
  id ${identity},
  username varchar(100) not null unique,
  email varchar(254) not null unique,
  password_hash varchar(255) not null,
  bio varchar(2000) not null default '',
  image varchar(2000) not null default ''
);

create table follows (
  follower_id bigint not null,
  user_id bigint not null,
  primary key (follower_id, user_id),
  foreign key (follower_id) references users (id),
  foreign key (user_id) references users (id)
);

create table articles (
  id ${identity},
  slug varchar(100) not null unique,
  author_id bigint not null,
  title varchar(200) not null,
  description varchar(2000) not null,
  body ${text} not null,
  created_at ${timestamp} not null default ${now},
  updated_at ${timestamp} not null default ${now},
  foreign key (author_id) references users (id)
);
create index articles_by_author on articles (author_id);

create table tags (
  article_id bigint not null,
  name varchar(100) not null,
  primary key (article_id, name),
  foreign key (article_id) references articles (id) on delete cascade
);
create index tags_by_name on tags (name);

create table favorites (
  article_id bigint not null,
  user_id bigint not null,
  primary key (article_id, user_id),
  foreign key (article_id) references articles (id) on delete cascade,
  foreign key (user_id) references users (id)
);
create index favorites_by_user on favorites (user_id);

create table comments (
  id ${identity},
  article_id bigint not null,
  author_id bigint not null,
  body ${text} not null,
  created_at ${timestamp} not null default ${now},
  foreign key (article_id) references articles (id) on delete cascade,
  foreign key (author_id) references users (id)
);
create index comments_by_article on comments (article_id);
